from iwsd_core.formats.reading import Reading


def completion(content, ending="stop", usage=None, **message):
    choice = {"finish_reason": ending, "message": {"role": "assistant", "content": content, **message}}
    return 200, {"retry-after-ms": 1}, {"choices": [choice], "usage": usage}


def error(status, message="no", code=None, headers=None, **more):
    return status, headers or {"retry-after-ms": 1}, {"error": {"message": message, "code": code, **more}}


def outputs(path):
    return {row.input: (row.output, row.note) for row in Reading(path)}

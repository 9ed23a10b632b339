from iwsd_core.formats.reading import Reading


def completion(content, ending="stop", **message):
    choice = {"finish_reason": ending, "message": {"role": "assistant", "content": content, **message}}
    return 200, {}, {"choices": [choice]}


def error(status, message="no", code=None, headers=None):
    return status, headers or {"retry-after-ms": 1}, {"error": {"message": message, "code": code}}


def outputs(path):
    return {row.input: (row.output, row.note) for row in Reading(path)}

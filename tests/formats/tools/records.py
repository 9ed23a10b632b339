"""Small records in the shapes that the tools write."""


def turn(role, content):
    return {"role": role, "content": content}


def promptfoo_result(provider="m", output="out", text="cats", **more):
    return {
        "provider": {"id": provider, "label": ""},
        "prompt": {"raw": f"Rhyme {text}", "label": "Rhyme {{ text }}"},
        "vars": {"text": text},
        "response": {"output": output},
        "success": True,
        "score": 1,
        **more,
    }


def inspect_sample(id=1, input="Why?", reply="Because.", stop="stop", **more):
    output = {"model": "m-2025", "choices": [{"message": turn("assistant", reply), "stop_reason": stop}]}
    return {"id": id, "epoch": 1, "input": input, "output": output, "scores": {"match": {"value": 1}}, **more}


def inspect_log(*samples, model="lab/m"):
    return {"version": 2, "status": "success", "eval": {"task": "quiz", "model": model}, "samples": samples}


def batch_request(id="a", model="m", **body):
    body = body or {"messages": [turn("system", "Be brief."), turn("user", "Why?")]}
    return {
        "custom_id": id,
        "method": "POST",
        "url": "/v1/chat/completions",
        "body": {"model": model, **body},
    }


def batch_result(id="a", model="m-2025", status=200, **body):
    body = body or {"choices": [{"message": turn("assistant", "Because."), "finish_reason": "stop"}]}
    response = {"status_code": status, "body": {"model": model, **body}}
    return {"id": "batch_req_1", "custom_id": id, "response": response, "error": None}


def harness_sample(context="Q: Why?\nA:", **more):
    return {
        "doc_id": 0,
        "doc": {"question": "Why?", "level": "easy"},
        "arguments": {"gen_args_0": {"arg_0": context, "arg_1": {"until": ["\n"]}}},
        "resps": [[" Because."]],
        "filtered_resps": ["B"],
        "exact_match": 1.0,
        **more,
    }


def harness_results(**more):
    return {"results": {"quiz": {"exact_match,none": 1}}, "versions": {"quiz": 1}, **more}


def alpaca_output(generator="m", output="Because."):
    return {"dataset": "koala", "instruction": "Why?", "output": output, "generator": generator}


def bench_question():
    return {"question_id": 7, "category": "writing", "turns": ["Why?", "Sure?"]}


def bench_answer(model="m", turns=("Because.", "Yes."), id=7):
    return {"question_id": id, "model_id": model, "choices": [{"index": 0, "turns": turns}]}


def control(name, kind, value, target="reply", **more):
    return {"from_name": name, "to_name": target, "type": kind, "value": {kind: value}, **more}


def annotation(*results, by=1, **more):
    return {"completed_by": by, "result": results, "updated_at": "2025-01-01T00:00:00.000000Z", **more}


def studio_task(*annotations, **data):
    data = data or {"question": "Why?", "response": "Because.", "model": "m", "score": 0.3}
    return {"id": 1, "annotations": annotations, "data": data}

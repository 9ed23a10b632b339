"""A model behind an OpenAI-compatible endpoint. The openai package retries, and honours Retry-After."""

import os
from typing import Any

from iwsd_core.errors import StudyError
from iwsd_core.formats.chat import content_text
from iwsd_core.generate.calls import Call, Failure, Model, Outcome, reply

ABOUT_ONE_CALL = (400, 413, 422)  # such as a text that is too long: the next call may well succeed
ABOUT_EVERY_CALL = {
    401: "Check the key, and that the model's api_key_env names its variable.",
    402: "Check the account's credit.",
    403: "Check that the key may use this model.",
    404: "Check the model's name and its base_url, which often ends in /v1.",
    429: "Wait, lower the plan's concurrency, or check the account's quota.",
}
FAILURES_IN_A_ROW = 10  # then the endpoint counts as down
FILTER_CODES = ("content_filter", "content_policy_violation")


class Endpoint:
    def __init__(self, model: Model, retries: int, timeout: float) -> None:
        import httpx2
        import openai

        self._key = read_key(model)
        try:
            self._client = openai.OpenAI(
                api_key=self._key or "none",  # the package insists on one; servers that need none ignore it
                base_url=model.base_url,
                max_retries=retries,
                timeout=openai.Timeout(timeout, connect=min(timeout, 10)),
            )
        except httpx2.InvalidURL:
            raise StudyError(f"The base_url of '{model.name}' is no valid address. Mend it.") from None
        self._failures_in_a_row = 0
        self._given_up: Failure | None = None

    def ask(self, call: Call) -> Outcome:
        import openai

        if self._given_up:
            return self._given_up
        try:
            response = self._client.chat.completions.with_raw_response.create(**self._request(call))
            outcome = read_completion(response.http_response.json())
        except openai.APIStatusError as error:
            if error.code in FILTER_CODES:
                return reply("", refused=True)
            return self._turned_down(error.status_code, error.body)
        except openai.APITimeoutError:
            return self._failed("No reply came in time. Raise the plan's timeout.")
        except openai.APIConnectionError:
            return self._failed(
                f"{self._client.base_url.host} cannot be reached. Check the model's base_url."
            )
        except (openai.APIError, AttributeError, LookupError, TypeError, ValueError):
            return self._failed("The reply is no chat completion. Check the model's base_url.")
        self._failures_in_a_row = 0
        return outcome

    def close(self) -> None:
        self._client.close()

    def _request(self, call: Call) -> dict[str, Any]:
        decoding = call.decoding
        # OpenAI's newer models refuse max_tokens, while many other servers know nothing else.
        at_openai = self._client.base_url.host.endswith((".openai.com", ".openai.azure.com"))
        settings = {
            "max_completion_tokens" if at_openai else "max_tokens": decoding.max_tokens,
            "temperature": decoding.temperature,
            "top_p": decoding.top_p,
            "seed": decoding.seed,
        }
        given = {name: value for name, value in settings.items() if value is not None}
        return {"model": call.model.id, "messages": call.chat(), "extra_body": decoding.options, **given}

    def _turned_down(self, status: int, body: object) -> Failure:
        words = body.get("message") if isinstance(body, dict) else None
        # What a server says about a bad key often quotes part of it.
        quote = f' It said: "{self._without_key(words)}"' if isinstance(words, str) and status != 401 else ""
        remedy = f" {ABOUT_EVERY_CALL[status]}" if status in ABOUT_EVERY_CALL else ""
        reason = f"The endpoint answered with error {status}.{remedy}{quote}"
        return Failure(reason) if status in ABOUT_ONE_CALL else self._failed(reason, final=bool(remedy))

    def _failed(self, reason: str, final: bool = False) -> Failure:
        self._failures_in_a_row += 1
        if final or self._failures_in_a_row >= FAILURES_IN_A_ROW:
            self._given_up = Failure(reason)
        return Failure(reason)

    def _without_key(self, message: str) -> str:
        """Hides every word that holds the key's start or end, since servers also quote keys half masked."""
        ends = (self._key[:6], self._key[-4:]) if self._key else ()
        words = ["[key]" if any(end in word for end in ends) else word for word in message.split()]
        return "".join(filter(str.isprintable, " ".join(words)))[:300]


def read_key(model: Model) -> str:
    """OPENAI_API_KEY goes to no base_url unless the plan asks for that."""
    variable = model.api_key_env or (None if model.base_url else "OPENAI_API_KEY")
    if variable is None:
        return ""
    key = os.environ.get(variable, "").strip()
    if not key:
        raise StudyError(
            f"The model '{model.name}' needs a key in the environment variable {variable}, which is not set. "
            "Set it before you start iwsd, or name another variable with api_key_env."
        )
    if not (key.isascii() and key.isprintable()):
        raise StudyError(f"The key in {variable} holds a character that no key has. Copy it again.")
    return key


def read_completion(body: Any) -> Outcome:
    choice = body["choices"][0]
    message, ending = choice["message"], choice.get("finish_reason")
    if ending == "error":
        return Failure("The provider broke off its reply with an error.")
    text = content_text(message.get("content")) or content_text(message.get("refusal"))
    return reply(
        text.encode("utf-16", "surrogatepass").decode("utf-16", "replace"),  # a cut can halve an emoji
        refused=bool(message.get("refusal")) or ending == "content_filter",
        cut_off=ending == "length",
    )

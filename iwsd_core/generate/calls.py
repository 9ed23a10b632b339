"""One call to a model."""

import hashlib
import json
from collections.abc import Mapping
from dataclasses import dataclass, field
from types import MappingProxyType
from typing import Any, NamedTuple


@dataclass(frozen=True)
class Model:
    name: str  # as the study shows it
    id: str  # as the endpoint or Hugging Face knows it
    local: bool
    base_url: str | None = None
    api_key_env: str | None = None


@dataclass(frozen=True)
class Decoding:
    """None leaves a setting to the endpoint."""

    system: str | None = None
    max_tokens: int | None = None
    temperature: float | None = None
    top_p: float | None = None
    seed: int | None = None
    options: Mapping[str, Any] = field(default_factory=dict)  # passed on unchecked


class Text(NamedTuple):
    category: str
    item: str
    input: str
    context: str = ""
    reference: str = ""
    extras: Mapping[str, str] = MappingProxyType({})  # its other columns


@dataclass(frozen=True)
class Call:
    text: Text
    task: str
    prompt: str  # what evaluators see: the same for every model, so that it gives none away
    model: Model
    message: str  # what the model is sent
    decoding: Decoding

    def chat(self) -> list[dict[str, str]]:
        system = [{"role": "system", "content": self.decoding.system}] if self.decoding.system else []
        return [*system, {"role": "user", "content": self.message}]

    def fingerprint(self) -> str:
        """Changes when anything that shapes the reply does. A server may move without being paid again."""
        parts = [self.text.item, self.task, self.model.name, self.model.id, self.message, vars(self.decoding)]
        return hashlib.sha256(json.dumps(parts, sort_keys=True).encode()).hexdigest()[:32]

"""Outputs' Markdown as HTML in which nothing can run, load or lead anywhere."""

from markdown_it import MarkdownIt

_MARKDOWN = MarkdownIt("commonmark", {"html": False, "breaks": True}).enable(["table", "strikethrough"])
_MARKDOWN.disable(["image", "link", "autolink", "reference"])


def as_html(text: str) -> str:
    return _MARKDOWN.render(text)

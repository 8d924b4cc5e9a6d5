"""HTML for Jupyter. It sets no colour of text, so it suits any theme."""

from html import escape

GOOD, BAD, OPEN = "#2da44e", "#cf222e", "#bf8700"


def block(text: str, colour: str) -> str:
    """Set `text` in a fixed width, with a bar beside it and its first line in bold."""
    headline, newline, rest = escape(text).partition("\n")
    style = f"border-left: 3px solid {colour}; padding-left: 0.8em; white-space: pre"
    return f'<pre style="{style}; overflow-x: auto"><b>{headline}</b>{newline}{rest}</pre>'


def frame(page: str) -> str:
    """Embed a whole page, whose scripts and styles are kept from the notebook."""
    style = "width: 100%; height: 40em; border: 0; resize: vertical"
    attributes = f'title="Derivation" sandbox="allow-scripts" style="{style}"'
    return f'<iframe {attributes} srcdoc="{escape(page)}"></iframe>'

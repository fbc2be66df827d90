"""Greek letters and signs in TeX, and the formulas that a user's label may ask for.

A label stays a string. Each formula in it stands between two marks, with its letters and signs in
Unicode, and each output sets it in its own way.
"""

import re
import unicodedata
from collections.abc import Callable, Iterator

from stochsched.errors import InputError

_SIGNS = {
    "×": "times",
    "÷": "div",
    "±": "pm",
    "·": "cdot",
    "≤": "leq",
    "≥": "geq",
    "≠": "neq",
    "≈": "approx",
    "∞": "infty",
    "→": "to",
    "∈": "in",
    "√": "surd",
    "†": "dagger",
    "ε": "varepsilon",
    "ϵ": "epsilon",
    "φ": "varphi",
    "ϕ": "phi",
    "ϑ": "vartheta",
    "ς": "varsigma",
    "\N{SCRIPT SMALL L}": "ell",
}
# The Greek alphabet by TeX's names. It has none for a capital that looks like a Latin one.
_GREEK = (
    "alpha=A beta=B gamma delta epsilon=E zeta=Z eta=H theta iota=I kappa=K lambda mu=M nu=N xi "
    "omicron=O pi rho=P sigma tau=T upsilon phi chi=X psi omega"
)


def _greek() -> Iterator[tuple[str, str]]:
    for entry in _GREEK.split():
        name, _, latin = entry.partition("=")
        small = unicodedata.lookup(f"GREEK SMALL LETTER {name.replace('lambda', 'lamda')}")
        yield small, "o" if name == "omicron" else f"\\{name}"
        yield small.upper(), f"\\mathrm{{{latin}}}" if latin else f"\\{name.capitalize()}"


# What stands for each character in TeX's mathematics.
TEX = dict(_greek()) | {sign: f"\\{name}" for sign, name in _SIGNS.items()}
TEX |= {"−": "-"}
_BY_NAME = {tex: sign for sign, tex in TEX.items() if re.fullmatch(r"\\[A-Za-z]+", tex)}
_BY_NAME |= {r"\le": "≤", r"\ge": "≥", r"\ne": "≠"}

# Unicode keeps these two for a program's own use, so no text holds them.
_OPEN, _CLOSE = "\ufdd0", "\ufdd1"
_MARKED = re.compile(f"{_OPEN}([^{_OPEN}{_CLOSE}]*){_CLOSE}")
_ATOM = f"[A-Za-z0-9{''.join(TEX)}]"
_PLAIN = f"(?:{_ATOM}|[+=<>()/,.|*\xa0])"
_SCRIPT = f"(?:{_ATOM}|\\{{{_PLAIN}+\\}})"
_FORMULA = re.compile(f"(?:{_PLAIN}(?:_{_SCRIPT}(?:\\^{_SCRIPT})?|\\^{_SCRIPT}(?:_{_SCRIPT})?)?)+")


def marked(text: str) -> str:
    """Return a text with each $formula$ between marks. A backslash before a $ keeps it."""
    parts = re.split(r"(?<!\\)\$", text)
    if len(parts) % 2 == 0:
        raise InputError(r"a formula has no end; close it with $, or write \$ for the sign itself")
    return "".join(
        f"{_OPEN}{_in_unicode(part)}{_CLOSE}" if k % 2 else part.replace(r"\$", "$")
        for k, part in enumerate(parts)
    )


def _in_unicode(formula: str) -> str:
    if not formula.replace("\xa0", " ").isprintable():
        raise InputError(
            r"a formula holds a control character, as YAML makes of \t within double quotes; use "
            "single quotes"
        )
    signs = re.sub(r"\\[A-Za-z]+", lambda name: _BY_NAME.get(name[0], name[0]), formula)
    signs = re.sub(r"\s*([_^{])\s*", r"\1", signs.strip().replace("-", "−"))
    signs = re.sub(r"\s+", "\xa0", signs)  # so that no line breaks within it
    if not _FORMULA.fullmatch(signs):
        raise InputError(
            f"the formula ${formula}$ cannot be set; it may hold letters, digits, Greek letters "
            r"such as \theta, signs such as \le and \times, and scripts as in x_{ij}^2"
        )
    return signs


def in_tex(formula: str) -> str:
    """Return a formula as TeX, with its $ signs. It has no command but for letters and signs."""
    allowed = re.findall(f"{_PLAIN}|[_^{{}}]", formula.replace("\xa0", ""))
    return "$" + "".join(f"{TEX[c]} " if c in TEX else c for c in allowed).strip() + "$"


def set_as(text: str, words: Callable[[str], str], formula: Callable[[str], str]) -> str:
    """Return a text with its plain parts set by `words`, and its formulas by `formula`."""
    parts = _MARKED.split(text)
    return "".join(formula(part) if k % 2 else words(part) for k, part in enumerate(parts))


def has_formula(text: str) -> bool:
    """Return whether a text holds a marked formula."""
    return bool(_MARKED.search(text))


def symbol_in_tex(character: str) -> str | None:
    """Return a Greek letter or a sign as TeX's mathematics, and None for any other character."""
    # The micro sign and its like are other forms of a letter, which may have accents too.
    plain = character if character in TEX else unicodedata.normalize("NFKD", character)[0]
    return f"${TEX[plain]}$" if plain in TEX else None

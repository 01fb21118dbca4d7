"""Our sentences in ASCII, for files and terminals whose encoding is not known."""

import unicodedata

SIGNS = dict.fromkeys("“”‘’′", "'") | dict.fromkeys("−–—", "-") | dict.fromkeys("·×", "*")
SIGNS |= {"≥": ">=", "≤": "<=", "→": "->", "∞": "inf", "√": "sqrt ", "▸": ">>", "ℝ": "R"}
SIGNS |= {"²": "^2", "±": "+/-", "≈": "~", "∫": "integral of ", "ₓ": "_x"}


def _spelled(character: str) -> str:
    if character in SIGNS:
        return SIGNS[character]
    name = unicodedata.name(character, "").replace("LAMDA", "LAMBDA").split()
    if name[:1] == ["GREEK"] and len(name) == 4:
        return name[3].lower() if name[1] == "SMALL" else name[3].title()
    bare = unicodedata.normalize("NFKD", character).encode("ascii", "ignore").decode()
    return bare if bare.isalnum() or bare == "..." else ascii(character)[1:-1]


def in_ascii(text: str) -> str:
    """ρ as rho and q₀ as q0. What has no spelling is escaped."""
    return "".join(c if c.isascii() else _spelled(c) for c in text)

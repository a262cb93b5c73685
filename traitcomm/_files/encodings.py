"""Which code page a file is in, when it is not Unicode.

Tables hold too few letters for statistics alone. So readings that give no proper words are struck
out first, and chardet chooses among the rest.
"""

import re
import unicodedata
from itertools import pairwise

NAMES = {
    "cp1252": "Windows-1252",
    "cp932": "cp932 (Japanese Shift-JIS)",
    "cp1250": "Windows-1250",
    "cp1251": "Windows-1251",
    "mac_roman": "Mac Roman",
    "cp850": "cp850 (western DOS)",
    "cp1253": "Windows-1253",
    "cp1254": "Windows-1254",
    "euc_jis_2004": "EUC-JP (Japanese)",
    "cp949": "cp949 (Korean)",
    "gbk": "GBK (Chinese)",
}
# These two decode nearly any bytes, but ordinary words keep to their older cores.
_CORES = {"cp949": "euc_kr", "gbk": "gb2312"}
_MOST_WORDS = 300
_SIGNS = "°µ²³±×–—‘’“”„«»…€£§·©®\xa0"
_WORD = re.compile(r"[A-Za-z]*(?:[^\0-\x7f][A-Za-z]*)+")
# Windows-1252 has these, but they more often come from another code page.
_RARE_IN_THE_WEST = re.compile("[ŠšŽžŒŸƒ]|^[œ’”]|œ$|[A-Za-z][^\\w’–—\xa0·][A-Za-z]|[^\0-\x7f]{3}")
# Mac Roman's ñ, ó and í are the dashes and the apostrophe of Windows-1252.
_MAYBE_MAC = re.compile("[a-z][–—][a-z]{1,3}$|^[A-Za-z]{1,3}[–—][a-z]|[a-z]{2}’(?![st]$)[a-z]")


def readings(content: bytes) -> dict[str, str]:
    """The text under each code page that can decode it, with the likeliest first."""
    texts = {name: content.decode(name) for name in NAMES if _decodes(content, name)}
    flaws = {encoding: sum(map(_is_garbled, words(text))) for encoding, text in texts.items()}
    for encoding in _CORES.keys() & texts.keys():
        flaws[encoding] += not _decodes(content, _CORES[encoding])
    fewest = [encoding for encoding in texts if flaws[encoding] == min(flaws.values())]
    best = fewest[0]
    if len(fewest) > 1 and not _is_western(texts):
        import chardet  # Imported late: most files are Unicode.

        sample = " ".join(words(texts[best])).encode(best)
        guess = chardet.detect(sample, include_encodings=fewest, no_match_encoding=best)["encoding"]
        meant = sample.decode(guess or best, "replace")
        best = next((one for one in fewest if sample.decode(one, "replace") == meant), best)
    return {best: texts[best]} | texts


def is_beyond_doubt(texts: dict[str, str]) -> bool:
    """Whether this is western text that reads alike in the other Latin code pages of Windows."""
    return (
        _is_western(texts)
        and texts["cp1252"] == texts.get("cp1250") == texts.get("cp1254")
        and not any(map(_MAYBE_MAC.search, words(texts["cp1252"])))
    )


def words(text: str) -> list[str]:
    """Those that are not ASCII."""
    lines = (line[:1000] for line in text.splitlines() if not line.isascii())
    return [word for line in lines for word in _WORD.findall(line)][:_MOST_WORDS]


def _decodes(content: bytes, encoding: str) -> bool:
    try:
        content.decode(encoding)
    except UnicodeDecodeError:
        return False
    return True


def _is_western(texts: dict[str, str]) -> bool:
    return "cp1252" in texts and not any(
        _is_garbled(word) or _RARE_IN_THE_WEST.search(word) for word in words(texts["cp1252"])
    )


def _is_garbled(word: str) -> bool:
    """Whether it holds stray signs, mixed scripts, a capital inside, or a long run of accents."""
    if re.search("[A-Za-z][°µ²³±×£§«»„“”…€©®‘][a-zà-ÿ]", word):
        return True
    for part in re.split(f"[{_SIGNS}\u3000-\u3004\u3008-\u303f・\uff01-\uff5e]", word):
        if part and not part.isalpha():
            return True
        for one, other in pairwise(part):
            if not (one + other).isascii() and _clash(one, other):
                return True
        if re.search("[À-ž]{4}", part) or re.fullmatch("[À-ž]{3}", part):
            return True
    return False


def _clash(one: str, other: str) -> bool:
    first, second = (unicodedata.name(letter, "?").split()[0] for letter in (one, other))
    if {first, second} <= {"CJK", "HIRAGANA", "KATAKANA", "KATAKANA-HIRAGANA", "IDEOGRAPHIC"}:
        return False
    if first != second:
        # A letter may tell stocks apart, as in マイワシA.
        return not (other.isascii() and other.isupper() and one.upper() == one.lower())
    return one.islower() and other.isupper()

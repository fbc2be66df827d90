"""What the text of a shell command shows before it runs."""

import re
import shutil
import subprocess
from collections import Counter
from collections.abc import Sequence

_QUOTED = re.compile(r"""\\.|'[^']*'|"(?:\\.|[^"\\])*+"|(?<![^\s;])#[^\n]*""", re.DOTALL)
_LEFT_OPEN = re.compile(r"""['"]|(&&|\|)[\s_]*$""")
_KEYWORD = re.compile(r"(?:^|[;&|(){\n]|(?<=\bdo)|(?<=\bthen)|(?<=\belse))\s*([a-z]+)(?![\w=-])")
_PAIRS = [("do", "done"), ("if", "fi"), ("case", "esac"), ("(", ")"), ("{", "}")]


def _bare(command: str) -> str:
    """Return a command with _ for each comment, and for each part that is quoted or escaped."""
    return _QUOTED.sub("_", command)


def redirects_both(command: str) -> bool:
    """Say whether a command has bash's &>, with which a POSIX shell starts a background job."""
    return "&>" in command and bool(re.search(r"(?<![&>])&>", _bare(command)))


def is_incomplete(command: str, shell: Sequence[str]) -> bool:
    """Say whether this is only a piece of a command, such as one line of a loop.

    Asking the shell takes a process, so it is asked only if something seems to be left open.
    """
    bare = _bare(command)
    has_here_document = re.search(r"(?<!<)<<(?!<)", bare) and "((" not in bare
    if bare.endswith("\\") or (has_here_document and "\n" not in command):
        return True
    marks = Counter([*_KEYWORD.findall(bare), *re.findall(r"[(){}]", bare)])
    is_even = bare.count("`") % 2 == 0 and all(marks[a] == marks[b] for a, b in _PAIRS)
    if is_even and not _LEFT_OPEN.search(bare):
        return False
    checker = shell[0] if shutil.which(shell[0]) else "sh"
    text = command.encode(errors="replace")
    return subprocess.run([checker, "-n"], input=text, capture_output=True).returncode != 0

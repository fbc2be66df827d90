"""Faults in a config file that Snakemake's loader hides, or reports without a place."""

from pathlib import Path

import yaml

from stochsched.errors import InputError


def check_syntax(path: Path) -> None:
    """Raise an InputError, with the line, for bad YAML or a key that stands twice."""
    try:
        root = yaml.compose(path.read_text("utf-8"), getattr(yaml, "CSafeLoader", yaml.SafeLoader))
    except UnicodeDecodeError:
        raise InputError(f"{path}: it is not UTF-8 text; save it as UTF-8.") from None
    except yaml.YAMLError as error:
        mark = getattr(error, "context_mark", None) or getattr(error, "problem_mark", None)
        place = f"{path}, line {mark.line + 1}" if mark else str(path)
        problem = getattr(error, "problem", "it holds a control character")
        raise InputError(f"{place}: {problem}; check brackets, quotes and indentation.") from None
    if not isinstance(root, yaml.MappingNode):
        raise InputError(f"{path}: it holds no settings; write lines such as run: table5.")
    todo: list[yaml.Node] = [root]
    visited = set()
    while todo:
        if id(node := todo.pop()) in visited:
            continue
        visited.add(id(node))
        if isinstance(node, yaml.SequenceNode):
            todo += node.value
        elif isinstance(node, yaml.MappingNode):
            keys: set[str] = set()
            for key, value in node.value:
                if str(key.value) in keys:
                    raise InputError(
                        f'{path}, line {key.start_mark.line + 1}: "{key.value}" stands twice, '
                        "so the first would be lost; join the two."
                    )
                keys.add(str(key.value))
                todo.append(value)

"""Where the library and the workflow's own files are, in a checkout or an installed wheel."""

from pathlib import Path

LIBRARY = Path(__file__).resolve().parent
WORKFLOW = LIBRARY / "shipped" if (LIBRARY / "shipped").is_dir() else LIBRARY.parents[1]
PUBLISHED = WORKFLOW / "config" / "published"
REFERENCE = WORKFLOW / "config" / "reference"
SNAKEFILE = str(WORKFLOW / "Snakefile")
SCRIPTS = WORKFLOW / "scripts"
TEMPLATES = WORKFLOW / "report"

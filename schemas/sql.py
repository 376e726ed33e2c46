"""The numbered SQL migrations that define the results database.

A released migration never changes: a change to a table or a view is a new file. In a file, a
`-- remark` after `CREATE TABLE x (`, after `CREATE VIEW x AS` or after a column becomes its
COMMENT. A column without one takes the first comment given to a column of that name.
"""

import re
from dataclasses import dataclass
from pathlib import Path

_RELATION = re.compile(
    r'CREATE\s+(?:OR\s+REPLACE\s+)?(TABLE|VIEW)\s+(?:IF\s+NOT\s+EXISTS\s+)?"?(\w+)', re.IGNORECASE
)
_REMARK = re.compile(r"--.*")
_COLUMN = re.compile(r"    (\w+) [A-Z].*? -- (.+)")
_COLUMN_STATEMENT = re.compile(r"COMMENT ON COLUMN (\w+)\.(\w+) IS '(.+)';")


@dataclass(frozen=True)
class Migration:
    version: int
    name: str
    sql: str

    def relations(self) -> list[tuple[str, str, str]]:
        """The kind, name and any comment of each table and view that this migration creates."""
        comments = {
            found[2]: line.partition("-- ")[2]
            for line in self.sql.splitlines()
            if (found := _RELATION.match(line))
        }
        created = _RELATION.findall(_REMARK.sub("", self.sql))
        return [(kind.upper(), name, comments.get(name, "")) for kind, name in created]

    def column_comments(self) -> dict[tuple[str, str], str]:
        comments, relation = {}, ""
        for line in self.sql.splitlines():
            if found := _RELATION.match(line):
                relation = found[2]
            elif found := _COLUMN.match(line):
                comments[relation, found[1]] = found[2]
            elif found := _COLUMN_STATEMENT.match(line):
                comments[found[1], found[2]] = found[3]
        return comments


MIGRATIONS = tuple(
    Migration(int(path.stem[:3]), path.stem[4:], path.read_text(encoding="utf-8"))
    for path in sorted(Path(__file__).with_name("migrations").glob("*.sql"))
)
FORMAT_VERSION = MIGRATIONS[-1].version
_CREATED = [relation for migration in MIGRATIONS for relation in migration.relations()]
TABLES = tuple(dict.fromkeys(name for kind, name, _ in _CREATED if kind == "TABLE"))
# Observations outlive the run that brought them; every other table's rows belong to one run.
RUN_TABLES = tuple(name for name in TABLES if name not in ("store_format", "observations"))

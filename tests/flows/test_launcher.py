import subprocess
import sys
from pathlib import Path

import pytest


@pytest.mark.parametrize("name", ["tasks.py", "schemas.py", "flows.py", "flows/__init__.py"])
def test_a_module_that_hides_ours_is_named_and_never_run(cli_process, tmp_path, name):
    Path(name).parent.mkdir(exist_ok=True)
    Path(name).write_text("open('executed', 'w')")
    assert cli_process("--version").code == 0
    done = cli_process("--version", PYTHONPATH=str(tmp_path))
    assert done.code == 1 and done.err.startswith(f"Error: {tmp_path / name} comes first")
    assert not Path("executed").exists()


def test_a_notebook_is_told_too(tmp_path):
    Path("tasks.py").write_text("open('executed', 'w')")
    program = "import vasicek; vasicek.load_sample(); print('read'); import flows.daily"
    done = subprocess.run([sys.executable, "-c", program], capture_output=True, text=True)
    assert done.stdout == "read\n" and f"{tmp_path / 'tasks.py'} comes first" in done.stderr
    assert not Path("executed").exists()

"""Where Numba's machine code is kept."""

import os
import subprocess
import sys

from tests.support import ROOT

KERNEL = "from irrigrid.core.compiled import compiled\n@compiled(nogil=True)\ndef twice(x):\n    return 2 * x\n"
SESSION = """
from pathlib import Path
from irrigrid.outputs.store.folder import locked
import early, worker, writable
assert worker.twice(1) == 2
with locked(Path("out"), print):
    import late
    assert early.twice(2) == late.twice(2) == writable.twice(2) == 4
print(sum(len(module.twice.stats.cache_hits) for module in (early, late, writable)))
"""


def test_a_read_only_install_keeps_its_code_in_the_output_folder(tmp_path):
    for name in ("install/early.py", "install/late.py", "install/worker.py", "open/writable.py"):
        (tmp_path / name).parent.mkdir(exist_ok=True)
        (tmp_path / name).write_text(KERNEL)
    (tmp_path / "install" / "__pycache__").touch()  # no folder can be made here, even by root
    paths = [str(tmp_path / "install"), str(tmp_path / "open"), *filter(None, [os.environ.get("PYTHONPATH")])]
    plain = {name: value for name, value in os.environ.items() if not name.startswith(("XDG_", "NUMBA_"))}

    def cache_hits(home):
        environment = plain | {"HOME": str(tmp_path / home), "PYTHONPATH": os.pathsep.join(paths)}
        return int(subprocess.check_output([sys.executable, "-c", SESSION], cwd=tmp_path, env=environment))

    assert (cache_hits("home"), cache_hits("install/__pycache__/no-home")) == (0, 3)
    kept = {(path.relative_to(tmp_path).parts[0], path.name.split(".")[0]) for path in tmp_path.rglob("*.nbi")}
    assert kept == {("out", "early"), ("out", "late"), ("open", "writable")}


def test_kept_code_is_loaded_without_numbas_compiler(tmp_path):
    (tmp_path / "kernel.py").write_text(KERNEL)
    script = "import sys, kernel; assert kernel.twice(2) == 4; print('numba.np.linalg' in sys.modules)"
    printed = [subprocess.check_output([sys.executable, "-c", script], cwd=tmp_path, text=True) for _ in range(2)]
    assert printed == ["True\n", "False\n"]


def test_what_numba_and_scipy_could_deadlock_on_is_imported_before_the_sizer_starts_a_thread():
    script = "import sys, irrigrid.solvers.supply.benders.sizer; print('numpy.random' in sys.modules)"
    assert subprocess.check_output([sys.executable, "-P", "-c", script], text=True) == "True\n"


def test_no_solver_asks_numba_for_a_cache_itself():
    sources = list((ROOT / "solvers").rglob("*.py"))
    assert sources and not [path.name for path in sources if "cache=True" in path.read_text(encoding="utf-8")]

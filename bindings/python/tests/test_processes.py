"""Threads, signals and the command."""

import os
import signal
import subprocess
import sys
import sysconfig
import threading
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest

import rag

COMMAND = Path(sysconfig.get_path("scripts"), "rag")
# It counts for ever.
SPIN = """Import: Numbers
Start: Count['0']
<Count[&n], &v> -> <Count[(Add[&n, '1'] ? #)], &v>
<Count['none'], #> -> #
Accept: #
"""

posix = pytest.mark.skipif(os.name != "posix", reason="it sends a signal")


def test_threads_share_a_grammar(sums):
    names = ["a" * length for length in range(1, 200)]
    with ThreadPoolExecutor(4) as pool:
        assert [tree[0].args[0].text for tree in pool.map(sums.parse, names)] == names


@posix
@pytest.mark.parametrize("method", ["parse", "check", "derive", "generate", "test"])
def test_another_thread_runs_meanwhile_and_its_ctrl_c_stops_the_run(method):
    grammar = rag.Grammar(SPIN)
    arguments = [] if method in ("generate", "test") else [""]
    # The timer needs the GIL, and nothing but its signal ends the run.
    threading.Timer(0.2, os.kill, (os.getpid(), signal.SIGINT)).start()
    with pytest.raises(KeyboardInterrupt):
        getattr(grammar, method)(*arguments, timeout=None, max_memory=None)
    assert grammar.check("", max_steps=1000).limit == "steps"


def test_the_interpreter_may_end_during_a_parse():
    program = f"""
import threading, time, rag
threading.Thread(target=rag.Grammar({SPIN!r}).check, args=[""], daemon=True).start()
time.sleep(0.3)
"""
    ended = subprocess.run([sys.executable, "-c", program], capture_output=True, check=False)
    assert (ended.returncode, ended.stderr) == (0, b"")


@pytest.mark.parametrize("command", [[COMMAND], [sys.executable, "-m", "rag"]])
def test_the_command_prints_and_exits_as_it_does_on_its_own(project, command):
    def run(*arguments):
        ended = subprocess.run([*command, *arguments], capture_output=True, text=True, check=False)
        return ended.returncode, ended.stdout

    grammar = project / "grammars/thesis/peano-increment.rag"
    assert run("check", grammar, "ss0") == (0, "accept 'sss0'\n")
    assert run("check", grammar, "s") == (1, "reject\n")
    assert run("check") == (2, "")
    assert run("--version") == (0, f"rag {rag.__version__}\n")


@posix
def test_ctrl_c_ends_the_command(project):
    arguments = [COMMAND, "check", project / "grammars/thesis/peano-increment.rag", "--lines"]
    with subprocess.Popen(arguments, stdin=subprocess.PIPE, stdout=subprocess.PIPE) as process:
        process.stdin.write(b"0\n")
        process.stdin.flush()
        assert b"accept" in process.stdout.readline()
        process.send_signal(signal.SIGINT)
        assert process.wait() == -signal.SIGINT

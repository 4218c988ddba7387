"""Other people's programs as processes."""

import shlex
import subprocess
from contextlib import contextmanager, suppress


@contextmanager
def running(command, log, **options):
    """Run a command meanwhile, with its output in a file. A failure meanwhile is given the end of that."""
    options.setdefault("stdin", subprocess.DEVNULL)
    with log.open("w") as file, subprocess.Popen(command, stdout=file, stderr=file, **options) as process:
        try:
            yield process
        except Exception as error:
            error.add_note(f"{log.name}: {log.read_text(errors='replace')[-1500:]}")
            raise
        finally:
            process.terminate()
            with suppress(subprocess.TimeoutExpired):
                process.wait(15)
            process.kill()


def with_mounts(mounts):
    """The words that run a command which alone finds, at each of these paths, the one given for it."""
    binds = (shlex.join(["mount", "--bind", str(source), path]) for path, source in mounts.items())
    return ["unshare", "--mount", "sh", "-c", " && ".join([*binds, 'exec "$@"']), "sh"]


def output(*command, **options):
    done = subprocess.run(command, capture_output=True, text=True, timeout=60, check=False, **options)
    assert done.returncode == 0, f"{command}: {done.stdout}{done.stderr}"
    return done.stdout.strip()


def debian_version(package):
    return output("dpkg-query", "--show", "--showformat=${Version}", package)


def pypi_version(venv, package):
    return output(
        f"{venv}/bin/python", "-I", "-c", f"import importlib.metadata as m; print(m.version({package!r}))"
    )

"""Builds static-bioindex indexes on Spark's executors. See docs/clusters.md.

    spark-submit static_bioindex.py ROOT [the flags of build-static-index]

The Node builder plans and publishes. This job only carries its tasks to the executors and their results back,
as the lines that messages.ts describes.
"""

import json
import os
import re
import shlex
import subprocess
import sys
import threading

__all__ = ["BuildError", "build"]

_PROTOCOL = 1
_PACKAGED_BUILDER = os.path.normpath(os.path.join(os.path.realpath(__file__), "../../../dist/node/build-bin.js"))
# Each machine chooses for itself, since this file may have been copied away from its package.
_BUILDER = [
    "/bin/sh",
    "-c",
    'if [ -f "$0" ]; then exec node "$0" "$@"; else exec build-static-index "$@"; fi',
    _PACKAGED_BUILDER,
]
_NOT_FOUND_STATUS = 127
_INSTALL_ADVICE = "Put node and build-static-index on the PATH of the driver and of every executor."


class BuildError(RuntimeError):
    """The build failed, and the previous index is still in place. `status` is the builder's exit status."""

    def __init__(self, message, status=1):
        super().__init__(message)
        self.status = status


def build(spark, root, **options):
    """Does what build-static-index does. Options are its flags: name="genes", case_sensitive=True, and so on."""
    flags = []
    for name, value in options.items():
        flag = "--" + name.replace("_", "-")
        if value is True:
            flags.append(flag)
        elif isinstance(value, (list, tuple)):
            flags.append(f"{flag}={','.join(value)}")
        elif value is not None and value is not False:
            flags.append(f"{flag}={value}")
    _run_builder(spark.sparkContext, [*flags, "--", os.fspath(root)])


def _run_builder(context, arguments, tuning=None):
    command = [*_BUILDER, "--spark-driver", *arguments]
    pipes = dict(stdin=subprocess.PIPE, stdout=subprocess.PIPE, stderr=subprocess.PIPE)
    builder = subprocess.Popen(command, encoding="utf-8", **pipes)
    messages = []
    relay = threading.Thread(target=_relay_messages, args=(builder.stderr, messages))
    relay.start()
    try:
        with builder.stdin, builder.stdout:
            _serve_stages(context, builder, tuning or {})
    except BrokenPipeError:
        pass  # The builder has ended, and its status says why.
    except BaseException:
        builder.kill()
        raise
    finally:
        status = builder.wait()
        relay.join()
    if status == _NOT_FOUND_STATUS:
        raise BuildError(f"Cannot start the builder. {_INSTALL_ADVICE}")
    if status != 0:
        error = re.search(r"^error: (.*)", "".join(messages), re.MULTILINE | re.DOTALL)
        raise BuildError(error[1].strip() if error else f"The builder ended with status {status}.", max(status, 1))


def _relay_messages(stream, messages):
    """Goes through sys.stderr, which a notebook shows and a child process cannot reach."""
    with stream:
        for line in stream:
            messages.append(line)
            sys.stderr.write(line)


def _serve_stages(context, builder, tuning):
    def send(message, lines=()):
        builder.stdin.write(json.dumps(message) + "\n")
        builder.stdin.writelines(line + "\n" for line in lines)
        builder.stdin.flush()

    send({"protocol": _PROTOCOL, "tuning": tuning})
    for line in builder.stdout:
        if not line.startswith('{"tasks":'):
            sys.stdout.write(line)  # The answer to --help or --version.
            continue
        stage = json.loads(line)
        tasks = [builder.stdout.readline() for _ in range(stage["tasks"])]
        try:
            results = _run_stage(context, tasks, stage["partitions"])
        except Exception as error:
            send({"failure": _describe_failure(error)})
        else:
            send({}, results)


class _ExecutorEnvironment:
    """Unpickles as the executor's own variables. RDD.pipe would give Node none, and the driver's hold secrets."""

    def __reduce__(self):
        return (lambda: dict(os.environ), ())


def _run_stage(context, tasks, partitions):
    # Nested, so that it is pickled whole and executors need not import this file.
    def fail_if_worth_retrying(line):
        if line.startswith('{"retry":'):
            raise RuntimeError(json.loads(line)["retry"])
        return line

    # The command insists on a root, but each task names its own.
    runner = shlex.join([*_BUILDER, "--spark-executor", "."])
    piped = context.parallelize(tasks, partitions).pipe(runner, _ExecutorEnvironment(), checkCode=True)
    results = piped.map(fail_if_worth_retrying).collect()
    if len(results) != len(tasks):
        raise RuntimeError(f"{len(tasks)} tasks gave {len(results)} lines. Does a wrapper of node print to stdout?")
    return results


def _describe_failure(error):
    """Finds the cause among Spark's stack traces, which stay in its log."""
    text = str(error)
    exit_status = re.search(r"PIPE_FUNCTION_EXITED.* (-?\d+)\.?$", text, re.MULTILINE)
    if exit_status:
        is_missing = int(exit_status[1]) == _NOT_FOUND_STATUS
        advice = _INSTALL_ADVICE if is_missing else "See the executor's log, and its spare memory."
        return f"the task runner ended with status {exit_status[1]}. {advice}"
    cause = re.search(r"^RuntimeError: (.*)|SparkException: (.*)\n(?!(?s:.*)^RuntimeError: )", text, re.MULTILINE)
    return (cause[1] or cause[2]) if cause else text.partition("\n")[0]


def _main():
    from pyspark.sql import SparkSession

    spark = SparkSession.builder.getOrCreate()
    try:
        _run_builder(spark.sparkContext, sys.argv[1:])
    except BuildError as error:
        print(f"static_bioindex.py failed: {error}", file=sys.stderr)
        sys.exit(error.status)
    finally:
        spark.stop()


if __name__ == "__main__":
    _main()

"""The adapter, and how it submits a Python model."""

from typing import Any

from dbt.adapters.base.impl import PythonJobHelper
from dbt.adapters.egocluster_spark.connections import SessionConnectionManager, SessionCredentials
from dbt.adapters.spark import impl
from dbt_common.exceptions import DbtRuntimeError


class InSession(PythonJobHelper):
    """Runs the compiled model in this process, which is Spark's driver."""

    def __init__(self, parsed_model: dict[str, Any], credentials: SessionCredentials) -> None:
        self._name = parsed_model["name"]
        self._credentials = credentials

    def submit(self, compiled_code: str) -> None:
        scope = {"__name__": self._name, "spark": self._credentials.session()}
        try:
            exec(compile(compiled_code, self._name, "exec"), scope)
        except Exception as error:
            raise DbtRuntimeError(f"Python model failed:\n{type(error).__name__}: {error}") from error


class SparkAdapter(impl.SparkAdapter):
    """dbt derives a module to import from this class's name, so it keeps its parent's."""

    ConnectionManager = SessionConnectionManager

    @property
    def default_python_submission_method(self) -> str:
        return "session"

    @property
    def python_submission_helpers(self) -> dict[str, type[PythonJobHelper]]:
        return {"session": InSession}

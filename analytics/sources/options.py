"""What a user may say about a file, where the file does not say it itself."""

from typing import Any, Literal

from pydantic import BaseModel, ConfigDict, ValidationError

from analytics.errors import DeseasonError, hint

SEPARATORS = {"tab": "\t", "semicolon": ";", "bar": "|", "comma": ",", "space": " "}


class ReadOptions(BaseModel):
    """Corrections to the reader. Whatever is None is worked out from the file."""

    model_config = ConfigDict(frozen=True, extra="forbid")

    sheet: str | None = None
    encoding: str | None = None
    separator: Literal["comma", "semicolon", "tab", "bar", "space"] | None = None
    layout: Literal["down", "across"] | None = None
    date_column: str | None = None
    date_order: Literal["dmy", "mdy", "ymd"] | None = None
    decimal: Literal["point", "comma"] | None = None
    brackets: Literal["negative", "positive"] | None = None
    duplicates: Literal["first", "last", "mean", "sum"] | None = None
    link: bool = False

    @classmethod
    def checked(cls, **options: Any) -> "ReadOptions":
        try:
            return cls(**options)
        except ValidationError as error:
            problem = error.errors()[0]
            name = problem["loc"][0]
            if name not in cls.model_fields:
                known = ", ".join(cls.model_fields)
                raise DeseasonError(f"There is no option {name!r}. Use one of: {known}.") from None
            wanted = problem["msg"].replace("Input should", "it should")
            raise DeseasonError(f"{name} cannot be {problem['input']!r}: {wanted}.") from None


class Ambiguous(DeseasonError):
    """The file can be read in more than one way, and `option` settles which.

    `cause` is the message without the repair, for a page that shows the control itself.
    """

    def __init__(self, cause: str, option: str, *choices: str) -> None:
        super().__init__(cause, option, *choices)
        self.cause, self.option, self.choices = cause, option, choices

    def __str__(self) -> str:
        flag = "--" + self.option.replace("_", "-")
        return f"{self.cause} Say how to read it." + hint(
            " or ".join(f"{flag} {c}" for c in self.choices)
        )

"""The `[notify]` table of railrel.toml: who is told of a night's trouble, and how."""

from typing import Annotated, Literal, Self

from pydantic import BaseModel, ConfigDict, Field, model_validator

from railrel_pipeline.core.messages import tr

Topic = Literal["failure", "quiet", "exceeded", "overdue"]
Address = Annotated[str, Field(pattern=r"^[^\s@<>,;]+@[^\s@<>,;]+$")]

_MAIL_KEYS = {"to", "smtp_host", "smtp_port", "smtp_security", "sender", "smtp_user", "password_env"}


class NotifySettings(BaseModel):
    model_config = ConfigDict(extra="forbid", frozen=True, allow_inf_nan=False, hide_input_in_errors=True)

    on: list[Topic] = Field(default=["failure", "quiet", "exceeded", "overdue"], description="What is worth a notice.")
    command: list[str] = Field(default=[], description="A program and its arguments. It reads the notice as input.")
    to: list[Address] = Field(default=[], description="The addresses that get the notice by mail.")
    smtp_host: str | None = Field(default=None, pattern=r"^\S+$", description="The mail server.")
    smtp_port: int | None = Field(default=None, ge=1, le=65535, description="Unset: 25, 587 for starttls, 465 for tls.")
    smtp_security: Literal["none", "starttls", "tls"] = Field(default="none", description="How mail is encrypted.")
    sender: Address | None = Field(default=None, description="The sender's address. Unset: the first of `to`.")
    smtp_user: str | None = Field(default=None, description="The login, if the mail server needs one.")
    password_env: str | None = Field(
        default=None, pattern=r"^[A-Za-z_][A-Za-z0-9_]*$", description="The variable that holds the login's password."
    )
    timeout_s: float = Field(default=60, gt=0, le=3600, description="How long to wait for the server or the program.")

    @model_validator(mode="after")
    def _complete(self) -> Self:
        by_mail = bool(_MAIL_KEYS & self.model_fields_set)
        if not by_mail and not self.command:
            raise ValueError(
                tr(
                    "give `command`, or `smtp_host` and `to`; without them no notice can be sent",
                    "задайте `command` либо `smtp_host` и `to`: без них уведомление отправить некуда",
                )
            )
        if by_mail and not (self.smtp_host and self.to):
            raise ValueError(tr("mail needs both `smtp_host` and `to`", "для почты нужны и `smtp_host`, и `to`"))
        if bool(self.smtp_user) != bool(self.password_env):
            raise ValueError(
                tr("a login needs both `smtp_user` and `password_env`", "для входа нужны `smtp_user` и `password_env`")
            )
        return self

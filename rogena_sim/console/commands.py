"""What the page may ask of a live session."""

from typing import Annotated, Literal

from pydantic import BaseModel, ConfigDict, Field, TypeAdapter


class _Command(BaseModel):
    model_config = ConfigDict(extra="forbid", strict=True, allow_inf_nan=False)


class Transport(_Command):
    """`next` moves the clock to the next decision."""

    action: Literal["play", "pause", "next"]


class SetSpeed(_Command):
    action: Literal["speed"]
    speed: float = Field(ge=0.1, le=10_000)


class Mode(_Command):
    action: Literal["mode"]
    interactive: bool


class Verdict(_Command):
    """`revision` is that of the proposal on the sender's screen. `flight` is the candidate to preview.

    `leave` gives a flight under way no clearance.
    """

    action: Literal["stop", "accept", "reject", "preview", "leave"]
    revision: int
    confirmed: bool = False
    flight: str | None = None


Command = Transport | SetSpeed | Mode | Verdict
COMMAND: TypeAdapter[Command] = TypeAdapter(Annotated[Command, Field(discriminator="action")])

"""The layout's widgets, and the messages that they send and follow."""

from collections.abc import Sequence
from typing import Any, NamedTuple

from py2tosc import (
    ButtonType,
    Control,
    LocalMessage,
    Message,
    Orientation,
    OscMessage,
    OutlineStyle,
    Partial,
    Trigger,
    Value,
)

from graingraph.parameters import Parameter
from tools.pd.ranges import span

Colour = tuple[float, float, float, float]

WHITE: Colour = (1, 1, 1, 1)
GREY: Colour = (0.6, 0.6, 0.6, 1)
RED: Colour = (0.9, 0.2, 0.2, 1)
TEXT = Partial("VALUE", "STRING", "text")
LINE = 26


class Frame(NamedTuple):
    x: int
    y: int
    width: int
    height: int


def value(key: str = "x", parameter: Parameter | None = None) -> Partial:
    """A control's value, scaled to a parameter's range."""
    low, high = span(parameter) if parameter else (0, 1)
    return Partial("VALUE", "INTEGER" if parameter and parameter.type == "int" else "FLOAT", key, low, high)


def constant(given: str | float) -> Partial:
    return Partial("CONSTANT", {str: "STRING", int: "INTEGER", float: "FLOAT"}[type(given)], str(given))


def osc(address: str, *arguments: Partial, send: bool = True, receive: bool = True) -> OscMessage:
    """A message that stands for the control's values."""
    keys = dict.fromkeys(argument.value for argument in arguments)
    return OscMessage(
        send=send,
        receive=receive,
        triggers=[Trigger(key) for key in keys],
        path=[constant(address)],
        arguments=list(arguments),
    )


def setting(address: str, parameter: Parameter, argument: Partial) -> OscMessage:
    """It stands for a parameter, which has an address of its own or else is a key of a `set`."""
    made = osc(address, argument, receive=not _key(address, parameter))
    made.arguments = [*map(constant, _key(address, parameter)), argument]
    return made


def _key(address: str, parameter: Parameter) -> list[str]:
    return [parameter.name] if address.endswith("/set") else []


def on_press(address: str, *arguments: str | int) -> OscMessage:
    return OscMessage(
        receive=False,
        triggers=[Trigger("x", "RISE")],
        path=[constant(address)],
        arguments=[constant(argument) for argument in arguments],
    )


def set_on_press(target: Control, given: str | float, trigger: str = "x") -> LocalMessage:
    key, partial = "text" if isinstance(given, str) else "x", constant(given)
    return LocalMessage(
        triggers=[Trigger(trigger, "RISE")],
        type="CONSTANT",
        conversion=partial.conversion,
        value=partial.value,
        dst_type="VALUE",
        dst_var=key,
        dst_id=target.id,
    )


def control(kind: str, name: str, frame: Frame, messages: Sequence[Message] = (), **style: Any) -> Control:
    usual = {"corner_radius": 3.0, "outline_style": OutlineStyle.FULL}
    return Control(kind, name=name, frame=tuple(frame), messages=list(messages), **usual | style)


def label(name: str, frame: Frame, text: str, messages: Sequence[Message] = (), **style: Any) -> Control:
    made = control("LABEL", name, frame, messages, background=False, outline=False, **style)
    made.values = [Value("text", default=text), Value("touch")]
    return made


def button(
    name: str, frame: Frame, colour: Colour, messages: Sequence[Message], caption: str = "", **style: Any
) -> list[Control]:
    return [
        control("BUTTON", name, frame, messages, color=colour, **style),
        label(f"{name} caption", frame, caption or name.replace("_", " "), text_size=16),
    ]


def resting(parameter: Parameter) -> float:
    """Where a control stands, 0–1, at the parameter's default."""
    low, high = span(parameter)
    return round((float(parameter.default) - low) / (high - low), 9)


def switch(address: str, parameter: Parameter, frame: Frame, colour: Colour, on: bool) -> list[Control]:
    made = button(parameter.name, frame, colour, [osc(address, value())], button_type=ButtonType.TOGGLE_PRESS)
    made[0].values = [Value("x", default=float(on)), Value("touch")]
    return made


def choice(address: str, parameter: Parameter, frame: Frame, colour: Colour) -> list[Control]:
    """A row: the name and the present choice, and then a button for each."""
    x, y, width, height = frame
    name, each = parameter.name, (width - 150) // len(parameter.choices)
    chosen = label(
        f"{name} value",
        Frame(x + 70, y, 80, height),
        str(parameter.default),
        [] if _key(address, parameter) else [osc(address, TEXT, send=False)],
        text_color=colour,
    )
    made = [label(f"{name} caption", Frame(x, y, 70, height), name), chosen]
    for column, text in enumerate(parameter.choices):
        place = Frame(x + 156 + column * each, y, each - 6, height)
        made += button(
            text,
            place,
            colour,
            [on_press(address, *_key(address, parameter), text), set_on_press(chosen, text)],
        )
    return made


def fader(address: str, parameter: Parameter, frame: Frame, colour: Colour) -> list[Control]:
    """A row: the name, which puts the default back when tapped, then the fader and its value."""
    x, y, width, height = frame
    name, scaled = parameter.name, value("x", parameter)
    caption = name.replace("_", " ") + (f" ({parameter.unit})" if parameter.unit else "")
    number = label(
        f"{name} value", Frame(x + width - 52, y, 52, height), f"{parameter.default:g}", text_length=5
    )
    show = LocalMessage(
        conversion="INTEGER" if parameter.type == "int" else "STRING",
        scale_min=scaled.scale_min,
        scale_max=scaled.scale_max,
        dst_type="VALUE",
        dst_var="text",
        dst_id=number.id,
    )
    slider = control(
        "FADER",
        name,
        Frame(x + 156, y, width - 212, height),
        [setting(address, parameter, scaled), show],
        color=colour,
        orientation=Orientation.EAST,
        grid=False,
    )
    slider.values = [Value("x", default=resting(parameter)), Value("touch")]
    head = Frame(x, y, 150, height)
    reset = control(
        "BUTTON", f"{name} default", head, [set_on_press(slider, resting(parameter))], outline=False
    )
    return [reset, label(f"{name} caption", head, caption), slider, number]

"""Home Assistant sets a lone segment in two commands: its look, and then brightness and fade. No I/O."""

from ledd.inputs.wled.body import Body

_ALWAYS = {"v", "names_no_segment"}


def is_first_half(body: Body) -> bool:
    if body.model_fields_set - _ALWAYS != {"seg"} or len(body.seg) != 1:
        return False
    segment = body.seg[0]
    return segment.id == 0 and segment.on is True and segment.bri in (None, 255) and not segment.i


def joined(first: Body, second: Body) -> Body | None:
    """Return the two as one command, or None if the second is another command."""
    if second.on is True and second.model_fields_set - _ALWAYS <= {"on", "bri", "tt", "transition"}:
        return second.model_copy(update={"seg": first.seg})
    return None

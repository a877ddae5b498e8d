"""Showing how old something is, when it arrives or is read long after it happened."""

from datetime import datetime, timedelta

from acude.i18n import _
from acude.people.tables import Department

OLD_AFTER = timedelta(minutes=5)


def ago(age: timedelta) -> str:
    minutes = max(int(age.total_seconds() // 60), 1)
    if minutes < 120:
        return _("{count} min ago", count=minutes)
    if minutes < 48 * 60:
        return _("{count} h ago", count=minutes // 60)
    return _("{count} days ago", count=minutes // (24 * 60))


def when(department: Department, moment: datetime, now: datetime) -> str:
    """Such as "6 h ago (09:10)", with the date if it was not today."""
    local = department.local(moment)
    day = "" if local.date() == department.local(now).date() else f"{local:%d/%m} "
    return f"{ago(now - moment)} ({day}{local:%H:%M})"


def age_lines(department: Department, moment: datetime, now: datetime) -> list[str]:
    """A line that gives the age of something old, and none for something recent."""
    if now - moment < OLD_AFTER:
        return []
    return ["🕓 " + _("This is from {when}.", when=when(department, moment, now))]

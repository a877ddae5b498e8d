"""Seats: what a call and a unit need, and what an answer says about filling them."""

import sqlalchemy as sa
from alembic import op

revision = "0015"
down_revision = "0014"

INTEGER = sa.BigInteger().with_variant(sa.Integer(), "sqlite")


def upgrade() -> None:
    op.add_column(
        "callouts", sa.Column("direct", sa.Boolean(), server_default=sa.false(), nullable=False)
    )
    op.add_column("callouts", sa.Column("minutes_at", sa.DateTime(), nullable=True))
    op.add_column("callouts", sa.Column("station_id", INTEGER, nullable=True))
    op.add_column(
        "incidents",
        sa.Column("said_crewed", sa.Boolean(), server_default=sa.false(), nullable=False),
    )
    op.add_column("call_types", sa.Column("skills", sa.JSON(), server_default="[]", nullable=False))
    op.add_column("units", sa.Column("minimum_crew", INTEGER, nullable=True))
    op.add_column("stints", sa.Column("absent_since", sa.DateTime(), nullable=True))
    op.add_column(
        "qualifications",
        sa.Column("warned_expired", sa.Boolean(), server_default=sa.false(), nullable=False),
    )
    with op.batch_alter_table("pauses") as pauses:
        pauses.alter_column("shift_id", nullable=True)
    # In a department with one station, everyone and every unit belongs to it.
    for table in ("members", "units", "shifts", "stints", "stays"):
        own = f"FROM stations WHERE stations.department_id = {table}.department_id"
        op.execute(
            f"UPDATE {table} SET station_id = (SELECT min(id) {own}) "
            f"WHERE station_id IS NULL AND (SELECT count(*) {own}) = 1"
        )

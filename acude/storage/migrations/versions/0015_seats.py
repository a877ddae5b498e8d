"""Seats: what a call and a unit need, and what an answer says about filling them."""

import sqlalchemy as sa
from alembic import op

revision = "0015"
down_revision = "0014"


def upgrade() -> None:
    op.add_column(
        "callouts", sa.Column("direct", sa.Boolean(), server_default=sa.false(), nullable=False)
    )
    op.add_column("callouts", sa.Column("minutes_at", sa.DateTime(), nullable=True))
    op.add_column("callouts", sa.Column("station_id", sa.BigInteger(), nullable=True))
    op.add_column(
        "incidents",
        sa.Column("said_crewed", sa.Boolean(), server_default=sa.false(), nullable=False),
    )
    op.add_column("call_types", sa.Column("skills", sa.JSON(), server_default="[]", nullable=False))
    op.add_column("units", sa.Column("minimum_crew", sa.BigInteger(), nullable=True))

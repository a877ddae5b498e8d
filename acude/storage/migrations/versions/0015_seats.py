"""What an answer says about a seat: when the member will be there, and whether they ride."""

import sqlalchemy as sa
from alembic import op

revision = "0015"
down_revision = "0014"


def upgrade() -> None:
    op.add_column(
        "callouts", sa.Column("direct", sa.Boolean(), server_default=sa.false(), nullable=False)
    )
    op.add_column("callouts", sa.Column("minutes_at", sa.DateTime(), nullable=True))

"""What plain words can say: a member's report, several units at once, an absence to come."""

import sqlalchemy as sa
from alembic import op

revision = "0020"
down_revision = "0019"

INTEGER = sa.BigInteger().with_variant(sa.Integer(), "sqlite")


def upgrade() -> None:
    with op.batch_alter_table("citizen_reports") as batch:
        batch.add_column(sa.Column("member_id", INTEGER, nullable=True))
        batch.create_foreign_key(
            batch.f("fk_citizen_reports_member_id"), "members", ["member_id"], ["id"]
        )
    op.add_column(
        "help_requests", sa.Column("more_types", sa.JSON(), server_default="[]", nullable=False)
    )
    op.add_column("availabilities", sa.Column("said_from", sa.DateTime(), nullable=True))

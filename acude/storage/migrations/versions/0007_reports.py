"""Earlier logs, reports on order, webhooks, and tokens' scopes."""

import sqlalchemy as sa
from alembic import op

revision = "0007"
down_revision = "0006"

INTEGER = sa.BigInteger().with_variant(sa.Integer(), "sqlite")


def upgrade() -> None:
    op.create_index(
        "ix_past_incidents_department_id_received_at",
        "past_incidents",
        ["department_id", "received_at"],
    )
    op.add_column("api_tokens", sa.Column("scopes", sa.JSON(), server_default="[]", nullable=False))

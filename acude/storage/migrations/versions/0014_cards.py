"""A card may stand in the message of its owner's page."""

import sqlalchemy as sa
from alembic import op

revision = "0014"
down_revision = "0013"

INTEGER = sa.BigInteger().with_variant(sa.Integer(), "sqlite")


def upgrade() -> None:
    with op.batch_alter_table("cards") as batch_op:
        batch_op.add_column(sa.Column("callout_id", INTEGER, nullable=True))
        batch_op.create_foreign_key(
            batch_op.f("fk_cards_callout_id"), "callouts", ["callout_id"], ["id"]
        )

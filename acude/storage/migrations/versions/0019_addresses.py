"""Addresses learnt from corrected pins."""

import sqlalchemy as sa
from alembic import op

revision = "0019"
down_revision = "0018"

INTEGER = sa.BigInteger().with_variant(sa.Integer(), "sqlite")


def upgrade() -> None:
    op.create_table(
        "learnt_addresses",
        sa.Column("id", INTEGER, nullable=False),
        sa.Column("department_id", INTEGER, nullable=False),
        sa.Column("address", sa.Text(), nullable=False),
        sa.Column("map_name", sa.Text(), nullable=False),
        sa.Column("lat", sa.Double(), nullable=False),
        sa.Column("lon", sa.Double(), nullable=False),
        sa.Column("is_confirmed", sa.Boolean(), nullable=False),
        sa.Column("learnt_at", sa.DateTime(), nullable=False),
        sa.Column("taught_by", sa.Text(), nullable=False),
        sa.Column("incident_id", INTEGER, nullable=False),
        sa.ForeignKeyConstraint(
            ["department_id"], ["departments.id"], name=op.f("fk_learnt_addresses_department_id")
        ),
        sa.PrimaryKeyConstraint("id", name=op.f("pk_learnt_addresses")),
    )
    op.create_index("ix_learnt_addresses_department_id", "learnt_addresses", ["department_id"])

"""Members' alarms, and their tests."""

import sqlalchemy as sa
from alembic import op

revision = "0021"
down_revision = "0020"

INTEGER = sa.BigInteger().with_variant(sa.Integer(), "sqlite")


def upgrade() -> None:
    for column in (
        sa.Column("ntfy_topic", sa.Text(), nullable=True),
        sa.Column("pushover_key", sa.Text(), nullable=True),
        sa.Column("wants_ring", sa.Boolean(), nullable=False, server_default=sa.false()),
        sa.Column("wake_severity", sa.Text(), nullable=False, server_default="low"),
        sa.Column("wake_from", INTEGER, nullable=False, server_default="0"),
        sa.Column("wake_until", INTEGER, nullable=False, server_default="0"),
    ):
        op.add_column("members", column)
    op.create_table(
        "wake_tests",
        sa.Column("id", INTEGER, nullable=False),
        sa.Column("department_id", INTEGER, nullable=False),
        sa.Column("member_id", INTEGER, nullable=False),
        sa.Column("at_night", sa.Boolean(), nullable=False),
        sa.Column("due_at", sa.DateTime(), nullable=False),
        sa.Column("sounded_at", sa.DateTime(), nullable=True),
        sa.Column("sounded", sa.JSON(), nullable=False),
        sa.Column("answered_at", sa.DateTime(), nullable=True),
        sa.Column("heard", sa.JSON(), nullable=False),
        sa.PrimaryKeyConstraint("id", name=op.f("pk_wake_tests")),
        sa.ForeignKeyConstraint(
            ["department_id"], ["departments.id"], name=op.f("fk_wake_tests_department_id")
        ),
        sa.ForeignKeyConstraint(
            ["member_id"], ["members.id"], name=op.f("fk_wake_tests_member_id")
        ),
    )
    op.create_index(op.f("ix_wake_tests_member_id"), "wake_tests", ["member_id"])

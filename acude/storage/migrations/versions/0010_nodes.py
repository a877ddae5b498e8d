"""A bot for each department, and what several nodes share."""

import sqlalchemy as sa
from alembic import op

revision = "0010"
down_revision = "0009"

INTEGER = sa.BigInteger().with_variant(sa.Integer(), "sqlite")


def upgrade() -> None:
    op.create_table(
        "shared_files",
        sa.Column("id", INTEGER, nullable=False),
        sa.Column("name", sa.Text(), nullable=False),
        sa.Column("digest", sa.Text(), nullable=False),
        sa.Column("content", sa.LargeBinary(), nullable=False),
        sa.PrimaryKeyConstraint("id", name=op.f("pk_shared_files")),
        sa.UniqueConstraint("name", name=op.f("uq_shared_files_name")),
    )
    op.create_table(
        "troubles",
        sa.Column("id", INTEGER, nullable=False),
        sa.Column("line", sa.Text(), nullable=False),
        sa.Column("reason", sa.Text(), nullable=False),
        sa.Column("is_certain", sa.Boolean(), nullable=False),
        sa.PrimaryKeyConstraint("id", name=op.f("pk_troubles")),
        sa.UniqueConstraint("line", name=op.f("uq_troubles_line")),
    )
    with op.batch_alter_table("bots") as batch_op:
        batch_op.add_column(sa.Column("token", sa.Text(), nullable=True))

    with op.batch_alter_table("departments") as batch_op:
        batch_op.add_column(sa.Column("bot_id", INTEGER, nullable=True))
        batch_op.create_index(batch_op.f("ix_departments_bot_id"), ["bot_id"], unique=False)
        batch_op.create_foreign_key(batch_op.f("fk_departments_bot_id"), "bots", ["bot_id"], ["id"])

    with op.batch_alter_table("inbox") as batch_op:
        batch_op.add_column(sa.Column("bot_id", INTEGER, nullable=True))
        batch_op.add_column(sa.Column("answers_to", INTEGER, nullable=True))
        batch_op.create_index(
            "ix_inbox_bot_waiting",
            ["bot_id", "id"],
            unique=False,
            sqlite_where=sa.text("handled_at IS NULL"),
            postgresql_where=sa.text("handled_at IS NULL"),
        )
        calls = sa.text("handled_at IS NULL AND answers_to IS NULL")
        batch_op.create_index(
            "ix_inbox_calls_waiting", ["id"], sqlite_where=calls, postgresql_where=calls
        )
        batch_op.create_foreign_key(batch_op.f("fk_inbox_bot_id"), "bots", ["bot_id"], ["id"])

    with op.batch_alter_table("outbox") as batch_op:
        batch_op.add_column(sa.Column("bot_id", INTEGER, nullable=True))
        batch_op.create_foreign_key(batch_op.f("fk_outbox_bot_id"), "bots", ["bot_id"], ["id"])

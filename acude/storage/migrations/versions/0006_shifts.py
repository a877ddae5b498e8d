"""Shifts, attendance, qualifications, the notice board, and the fleet's records."""

import sqlalchemy as sa
from alembic import op

revision = "0006"
down_revision = "0005"

INTEGER = sa.BigInteger().with_variant(sa.Integer(), "sqlite")


def upgrade() -> None:
    op.create_table(
        "postings",
        sa.Column("id", INTEGER, nullable=False),
        sa.Column("department_id", INTEGER, nullable=False),
        sa.Column("key", sa.Text(), nullable=True),
        sa.Column("text", sa.Text(), nullable=False),
        sa.Column("posted_at", sa.DateTime(), nullable=False),
        sa.Column("removed_at", sa.DateTime(), nullable=True),
        sa.ForeignKeyConstraint(
            ["department_id"], ["departments.id"], name=op.f("fk_postings_department_id")
        ),
        sa.PrimaryKeyConstraint("id", name=op.f("pk_postings")),
    )
    op.create_table(
        "gap_warnings",
        sa.Column("id", INTEGER, nullable=False),
        sa.Column("department_id", INTEGER, nullable=False),
        sa.Column("station_id", INTEGER, nullable=True),
        sa.Column("lacks", sa.JSON(), nullable=False),
        sa.Column("starts_at", sa.DateTime(), nullable=False),
        sa.Column("ends_at", sa.DateTime(), nullable=False),
        sa.ForeignKeyConstraint(
            ["department_id"], ["departments.id"], name=op.f("fk_gap_warnings_department_id")
        ),
        sa.ForeignKeyConstraint(
            ["station_id"], ["stations.id"], name=op.f("fk_gap_warnings_station_id")
        ),
        sa.PrimaryKeyConstraint("id", name=op.f("pk_gap_warnings")),
    )
    op.create_index(
        "ix_gap_warnings_department_id_ends_at", "gap_warnings", ["department_id", "ends_at"]
    )
    op.create_table(
        "readers",
        sa.Column("id", INTEGER, nullable=False),
        sa.Column("department_id", INTEGER, nullable=False),
        sa.Column("serial", sa.Text(), nullable=False),
        sa.Column("station_id", INTEGER, nullable=False),
        sa.Column("alternates", sa.Boolean(), nullable=False),
        sa.Column("active", sa.Boolean(), nullable=False),
        sa.Column("heard_at", sa.DateTime(), nullable=True),
        sa.ForeignKeyConstraint(
            ["department_id"], ["departments.id"], name=op.f("fk_readers_department_id")
        ),
        sa.ForeignKeyConstraint(
            ["station_id"], ["stations.id"], name=op.f("fk_readers_station_id")
        ),
        sa.PrimaryKeyConstraint("id", name=op.f("pk_readers")),
        sa.UniqueConstraint("serial", name=op.f("uq_readers_serial")),
    )
    op.create_table(
        "availabilities",
        sa.Column("id", INTEGER, nullable=False),
        sa.Column("department_id", INTEGER, nullable=False),
        sa.Column("member_id", INTEGER, nullable=False),
        sa.Column("week", sa.JSON(), nullable=False),
        sa.Column("next_week", sa.JSON(), nullable=True),
        sa.Column("next_from", sa.DateTime(), nullable=True),
        sa.Column("said_available", sa.Boolean(), nullable=False),
        sa.Column("said_until", sa.DateTime(), nullable=True),
        sa.ForeignKeyConstraint(
            ["department_id"], ["departments.id"], name=op.f("fk_availabilities_department_id")
        ),
        sa.ForeignKeyConstraint(
            ["member_id"], ["members.id"], name=op.f("fk_availabilities_member_id")
        ),
        sa.PrimaryKeyConstraint("id", name=op.f("pk_availabilities")),
        sa.UniqueConstraint("member_id", name=op.f("uq_availabilities_member_id")),
    )
    op.create_table(
        "duty_turns",
        sa.Column("id", INTEGER, nullable=False),
        sa.Column("department_id", INTEGER, nullable=False),
        sa.Column("day", sa.Date(), nullable=False),
        sa.Column("member_id", INTEGER, nullable=False),
        sa.Column("starts_at", sa.DateTime(), nullable=False),
        sa.Column("ends_at", sa.DateTime(), nullable=False),
        sa.ForeignKeyConstraint(
            ["department_id"], ["departments.id"], name=op.f("fk_duty_turns_department_id")
        ),
        sa.ForeignKeyConstraint(
            ["member_id"], ["members.id"], name=op.f("fk_duty_turns_member_id")
        ),
        sa.PrimaryKeyConstraint("id", name=op.f("pk_duty_turns")),
        sa.UniqueConstraint("department_id", "day", name=op.f("uq_duty_turns_department_id_day")),
    )
    op.create_table(
        "plans",
        sa.Column("id", INTEGER, nullable=False),
        sa.Column("department_id", INTEGER, nullable=False),
        sa.Column("starts_on", sa.Date(), nullable=False),
        sa.Column("ends_on", sa.Date(), nullable=False),
        sa.Column("state", sa.String(32), nullable=False),
        sa.Column("cover", sa.JSON(), nullable=False),
        sa.Column("crew", INTEGER, nullable=False),
        sa.Column("required", sa.JSON(), nullable=False),
        sa.Column("draft_asked_at", sa.DateTime(), nullable=True),
        sa.Column("draft_asked_by", INTEGER, nullable=True),
        sa.Column("starts_at", sa.DateTime(), nullable=False),
        sa.Column("ends_at", sa.DateTime(), nullable=False),
        sa.ForeignKeyConstraint(
            ["department_id"], ["departments.id"], name=op.f("fk_plans_department_id")
        ),
        sa.ForeignKeyConstraint(
            ["draft_asked_by"], ["members.id"], name=op.f("fk_plans_draft_asked_by")
        ),
        sa.PrimaryKeyConstraint("id", name=op.f("pk_plans")),
    )
    op.create_table(
        "punches",
        sa.Column("id", INTEGER, nullable=False),
        sa.Column("department_id", INTEGER, nullable=False),
        sa.Column("reader_id", INTEGER, nullable=False),
        sa.Column("pin", sa.Text(), nullable=False),
        sa.Column("stamp", sa.Text(), nullable=False),
        sa.Column("at", sa.DateTime(), nullable=False),
        sa.Column("is_entry", sa.Boolean(), nullable=True),
        sa.Column("member_id", INTEGER, nullable=True),
        sa.Column("oddity", sa.String(32), nullable=True),
        sa.Column("reviewed_at", sa.DateTime(), nullable=True),
        sa.ForeignKeyConstraint(
            ["department_id"], ["departments.id"], name=op.f("fk_punches_department_id")
        ),
        sa.ForeignKeyConstraint(["member_id"], ["members.id"], name=op.f("fk_punches_member_id")),
        sa.ForeignKeyConstraint(["reader_id"], ["readers.id"], name=op.f("fk_punches_reader_id")),
        sa.PrimaryKeyConstraint("id", name=op.f("pk_punches")),
        sa.UniqueConstraint(
            "reader_id", "stamp", "pin", name=op.f("uq_punches_reader_id_stamp_pin")
        ),
    )
    op.create_index("ix_punches_department_id_oddity", "punches", ["department_id", "oddity"])
    op.create_index("ix_punches_member_id_at", "punches", ["member_id", "at"])
    op.create_table(
        "qualifications",
        sa.Column("id", INTEGER, nullable=False),
        sa.Column("department_id", INTEGER, nullable=False),
        sa.Column("member_id", INTEGER, nullable=False),
        sa.Column("name", sa.Text(), nullable=False),
        sa.Column("expires_on", sa.Date(), nullable=True),
        sa.Column("warned", sa.Boolean(), nullable=False),
        sa.ForeignKeyConstraint(
            ["department_id"], ["departments.id"], name=op.f("fk_qualifications_department_id")
        ),
        sa.ForeignKeyConstraint(
            ["member_id"], ["members.id"], name=op.f("fk_qualifications_member_id")
        ),
        sa.PrimaryKeyConstraint("id", name=op.f("pk_qualifications")),
        sa.UniqueConstraint("member_id", "name", name=op.f("uq_qualifications_member_id_name")),
    )
    op.create_table(
        "servicings",
        sa.Column("id", INTEGER, nullable=False),
        sa.Column("department_id", INTEGER, nullable=False),
        sa.Column("unit_id", INTEGER, nullable=False),
        sa.Column("member_id", INTEGER, nullable=True),
        sa.Column("kind", sa.String(32), nullable=False),
        sa.Column("done_on", sa.Date(), nullable=False),
        sa.Column("km", INTEGER, nullable=False),
        sa.Column("workshop", sa.Text(), nullable=False),
        sa.Column("description", sa.Text(), nullable=False),
        sa.ForeignKeyConstraint(
            ["department_id"], ["departments.id"], name=op.f("fk_servicings_department_id")
        ),
        sa.ForeignKeyConstraint(
            ["member_id"], ["members.id"], name=op.f("fk_servicings_member_id")
        ),
        sa.ForeignKeyConstraint(["unit_id"], ["units.id"], name=op.f("fk_servicings_unit_id")),
        sa.PrimaryKeyConstraint("id", name=op.f("pk_servicings")),
    )
    op.create_index("ix_servicings_unit_id", "servicings", ["unit_id"])
    op.create_table(
        "stays",
        sa.Column("id", INTEGER, nullable=False),
        sa.Column("department_id", INTEGER, nullable=False),
        sa.Column("member_id", INTEGER, nullable=False),
        sa.Column("station_id", INTEGER, nullable=True),
        sa.Column("in_at", sa.DateTime(), nullable=False),
        sa.Column("out_at", sa.DateTime(), nullable=True),
        sa.Column("entered_by", sa.Text(), nullable=False),
        sa.Column("on_shift", sa.Boolean(), nullable=False),
        sa.Column("counts_until", sa.DateTime(), nullable=False),
        sa.ForeignKeyConstraint(
            ["department_id"], ["departments.id"], name=op.f("fk_stays_department_id")
        ),
        sa.ForeignKeyConstraint(["member_id"], ["members.id"], name=op.f("fk_stays_member_id")),
        sa.ForeignKeyConstraint(["station_id"], ["stations.id"], name=op.f("fk_stays_station_id")),
        sa.PrimaryKeyConstraint("id", name=op.f("pk_stays")),
    )
    op.create_index("ix_stays_department_id_in_at", "stays", ["department_id", "in_at"])
    op.create_index("ix_stays_member_id_in_at", "stays", ["member_id", "in_at"])
    op.create_index(
        "uq_stays_open",
        "stays",
        ["member_id"],
        unique=True,
        sqlite_where=sa.text("out_at IS NULL"),
        postgresql_where=sa.text("out_at IS NULL"),
    )
    op.create_table(
        "tasks",
        sa.Column("id", INTEGER, nullable=False),
        sa.Column("department_id", INTEGER, nullable=False),
        sa.Column("member_id", INTEGER, nullable=False),
        sa.Column("station_id", INTEGER, nullable=True),
        sa.Column("kind", sa.String(32), nullable=False),
        sa.Column("done_at", sa.DateTime(), nullable=False),
        sa.Column("description", sa.Text(), nullable=False),
        sa.ForeignKeyConstraint(
            ["department_id"], ["departments.id"], name=op.f("fk_tasks_department_id")
        ),
        sa.ForeignKeyConstraint(["member_id"], ["members.id"], name=op.f("fk_tasks_member_id")),
        sa.ForeignKeyConstraint(["station_id"], ["stations.id"], name=op.f("fk_tasks_station_id")),
        sa.PrimaryKeyConstraint("id", name=op.f("pk_tasks")),
    )
    op.create_index("ix_tasks_department_id_done_at", "tasks", ["department_id", "done_at"])
    op.create_table(
        "trips",
        sa.Column("id", INTEGER, nullable=False),
        sa.Column("department_id", INTEGER, nullable=False),
        sa.Column("unit_id", INTEGER, nullable=False),
        sa.Column("member_id", INTEGER, nullable=True),
        sa.Column("purpose", sa.String(32), nullable=False),
        sa.Column("out_at", sa.DateTime(), nullable=False),
        sa.Column("out_km", INTEGER, nullable=False),
        sa.Column("back_at", sa.DateTime(), nullable=True),
        sa.Column("back_km", INTEGER, nullable=True),
        sa.ForeignKeyConstraint(
            ["department_id"], ["departments.id"], name=op.f("fk_trips_department_id")
        ),
        sa.ForeignKeyConstraint(["member_id"], ["members.id"], name=op.f("fk_trips_member_id")),
        sa.ForeignKeyConstraint(["unit_id"], ["units.id"], name=op.f("fk_trips_unit_id")),
        sa.PrimaryKeyConstraint("id", name=op.f("pk_trips")),
    )
    op.create_index("ix_trips_unit_id", "trips", ["unit_id"])
    op.create_table(
        "shifts",
        sa.Column("id", INTEGER, nullable=False),
        sa.Column("department_id", INTEGER, nullable=False),
        sa.Column("plan_id", INTEGER, nullable=False),
        sa.Column("member_id", INTEGER, nullable=False),
        sa.Column("station_id", INTEGER, nullable=True),
        sa.Column("week", sa.JSON(), nullable=False),
        sa.Column("state", sa.String(32), nullable=False),
        sa.Column("round", INTEGER, nullable=False),
        sa.Column("proposed_at", sa.DateTime(), nullable=True),
        sa.Column("answered_at", sa.DateTime(), nullable=True),
        sa.Column("reminders", INTEGER, nullable=False),
        sa.Column("reason", sa.Text(), nullable=False),
        sa.ForeignKeyConstraint(
            ["department_id"], ["departments.id"], name=op.f("fk_shifts_department_id")
        ),
        sa.ForeignKeyConstraint(["member_id"], ["members.id"], name=op.f("fk_shifts_member_id")),
        sa.ForeignKeyConstraint(["plan_id"], ["plans.id"], name=op.f("fk_shifts_plan_id")),
        sa.ForeignKeyConstraint(["station_id"], ["stations.id"], name=op.f("fk_shifts_station_id")),
        sa.PrimaryKeyConstraint("id", name=op.f("pk_shifts")),
        sa.UniqueConstraint("plan_id", "member_id", name=op.f("uq_shifts_plan_id_member_id")),
    )
    op.create_index("ix_shifts_member_id", "shifts", ["member_id"])
    op.create_table(
        "pauses",
        sa.Column("id", INTEGER, nullable=False),
        sa.Column("department_id", INTEGER, nullable=False),
        sa.Column("shift_id", INTEGER, nullable=False),
        sa.Column("member_id", INTEGER, nullable=False),
        sa.Column("reason", sa.Text(), nullable=False),
        sa.Column("state", sa.String(32), nullable=False),
        sa.Column("replaces_id", INTEGER, nullable=True),
        sa.Column("cancel_asked", sa.Boolean(), nullable=False),
        sa.Column("starts_at", sa.DateTime(), nullable=False),
        sa.Column("ends_at", sa.DateTime(), nullable=False),
        sa.ForeignKeyConstraint(
            ["department_id"], ["departments.id"], name=op.f("fk_pauses_department_id")
        ),
        sa.ForeignKeyConstraint(["member_id"], ["members.id"], name=op.f("fk_pauses_member_id")),
        sa.ForeignKeyConstraint(["replaces_id"], ["pauses.id"], name=op.f("fk_pauses_replaces_id")),
        sa.ForeignKeyConstraint(["shift_id"], ["shifts.id"], name=op.f("fk_pauses_shift_id")),
        sa.PrimaryKeyConstraint("id", name=op.f("pk_pauses")),
    )
    op.create_index("ix_pauses_department_id_ends_at", "pauses", ["department_id", "ends_at"])
    op.create_table(
        "stints",
        sa.Column("id", INTEGER, nullable=False),
        sa.Column("department_id", INTEGER, nullable=False),
        sa.Column("plan_id", INTEGER, nullable=False),
        sa.Column("shift_id", INTEGER, nullable=True),
        sa.Column("member_id", INTEGER, nullable=False),
        sa.Column("station_id", INTEGER, nullable=True),
        sa.Column("starts_at", sa.DateTime(), nullable=False),
        sa.Column("ends_at", sa.DateTime(), nullable=False),
        sa.ForeignKeyConstraint(
            ["department_id"], ["departments.id"], name=op.f("fk_stints_department_id")
        ),
        sa.ForeignKeyConstraint(["member_id"], ["members.id"], name=op.f("fk_stints_member_id")),
        sa.ForeignKeyConstraint(["plan_id"], ["plans.id"], name=op.f("fk_stints_plan_id")),
        sa.ForeignKeyConstraint(["shift_id"], ["shifts.id"], name=op.f("fk_stints_shift_id")),
        sa.ForeignKeyConstraint(["station_id"], ["stations.id"], name=op.f("fk_stints_station_id")),
        sa.PrimaryKeyConstraint("id", name=op.f("pk_stints")),
    )
    op.create_index("ix_stints_department_id_ends_at", "stints", ["department_id", "ends_at"])
    op.create_index("ix_stints_member_id_ends_at", "stints", ["member_id", "ends_at"])
    op.create_index("ix_stints_shift_id", "stints", ["shift_id"])
    op.create_table(
        "swaps",
        sa.Column("id", INTEGER, nullable=False),
        sa.Column("department_id", INTEGER, nullable=False),
        sa.Column("stint_id", INTEGER, nullable=True),
        sa.Column("giver_id", INTEGER, nullable=False),
        sa.Column("taker_id", INTEGER, nullable=True),
        sa.Column("state", sa.String(32), nullable=False),
        sa.Column("starts_at", sa.DateTime(), nullable=False),
        sa.Column("ends_at", sa.DateTime(), nullable=False),
        sa.ForeignKeyConstraint(
            ["department_id"], ["departments.id"], name=op.f("fk_swaps_department_id")
        ),
        sa.ForeignKeyConstraint(["giver_id"], ["members.id"], name=op.f("fk_swaps_giver_id")),
        sa.ForeignKeyConstraint(
            ["stint_id"], ["stints.id"], name=op.f("fk_swaps_stint_id"), ondelete="SET NULL"
        ),
        sa.ForeignKeyConstraint(["taker_id"], ["members.id"], name=op.f("fk_swaps_taker_id")),
        sa.PrimaryKeyConstraint("id", name=op.f("pk_swaps")),
    )
    op.create_index("ix_swaps_stint_id", "swaps", ["stint_id"])
    op.add_column("members", sa.Column("duty_from", sa.DateTime(), nullable=True))
    op.add_column("members", sa.Column("duty_until", sa.DateTime(), nullable=True))
    op.add_column("members", sa.Column("paused_from", sa.DateTime(), nullable=True))
    op.add_column("members", sa.Column("paused_until", sa.DateTime(), nullable=True))
    op.add_column("units", sa.Column("plate", sa.Text(), nullable=True))
    op.add_column("units", sa.Column("make", sa.Text(), nullable=True))
    op.add_column("units", sa.Column("model", sa.Text(), nullable=True))
    op.add_column("units", sa.Column("year", INTEGER, nullable=True))
    op.add_column("units", sa.Column("start_km", INTEGER, nullable=True))
    op.add_column("units", sa.Column("serviced_km", INTEGER, nullable=True))
    op.add_column("units", sa.Column("serviced_on", sa.Date(), nullable=True))

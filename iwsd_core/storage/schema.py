"""The study file's tables. A released migration never changes: add another, and a file in tests/storage/versions."""

from sqlite_utils import Database, Migrations

APPLICATION_ID = 0x69777364  # "iwsd", in the file's header
FORMAT_VERSION = 2  # the number of migrations, kept in the header as `user_version`

migrations = Migrations("iwsd")

_VERSION_1 = """
create table study (
    uid text not null,
    settings text not null,
    revision integer not null default 0, -- grows when cached state must be rebuilt
    home text not null -- the file's name when made, to tell it from copies
);
create table texts (id integer primary key, digest blob not null unique, text text not null);
create table outputs (
    id integer primary key, -- 0, 1, 2... is the methods' numbering. Check questions count down from -1
    category text not null,
    item text not null,
    task text not null,
    model text not null,
    input integer not null references texts,
    prompt integer not null references texts,
    input_length integer not null,
    output_length integer not null,
    expected real, -- a check question's known score
    note text not null,
    origin text not null,
    output text not null,
    unique (category, item, task, model)
);
create table people (
    id integer primary key,
    name text not null unique,
    joined integer not null default 0, -- 0: revoked, or known only from imported scores
    excluded integer not null default 0,
    categories text not null default '[]', -- empty: all
    tasks text not null default '[]',
    quota integer,
    active_at real not null default 0
);
create table links (
    digest text primary key,
    person integer references people, -- null: the open link
    created_at real not null,
    revoked integer not null default 0
);
create table rounds (
    id integer primary key,
    kind text not null,
    category integer not null,
    outputs text not null,
    probability real not null,
    person integer references people,
    wants_second integer not null default 0,
    scores integer not null, -- this and the next two record how the study stood
    bound real,
    uncertainty text not null
);
create index rounds_wanting_second on rounds (id, person) where wants_second;
create table tickets (
    id integer primary key,
    output integer not null references outputs,
    person integer not null references people,
    round integer references rounds,
    kind text not null, -- first, second or check
    position integer not null,
    size integer not null,
    issued integer not null, -- microseconds since 1970
    state text not null default 'open', -- open, scored, skipped or released
    comment text not null default '' -- given with a skip
);
create index tickets_of_person on tickets (person);
create index tickets_of_output on tickets (output, person);
create index open_tickets on tickets (person) where state = 'open';
create index skipped_tickets on tickets (person, output) where state = 'skipped';
create table scores (
    id integer primary key,
    output integer not null references outputs,
    person integer not null references people,
    value real not null, -- on the study's own scale
    corrects integer not null, -- 1: it supersedes this person's earlier score of this output
    comment text not null,
    time real,
    seconds real,
    round integer,
    probability real,
    key text unique -- the sender's id for it, so that sending it again adds nothing
);
create index scores_of_output on scores (output, person);
create view current_scores as select * from scores where not exists (
    select 1 from scores later
    where later.output = scores.output and later.person = scores.person and later.id > scores.id
);
create table events ( -- the order in which methods must hear of things
    id integer primary key,
    score integer references scores,
    round integer references rounds,
    dropped integer not null default 0
)
"""


@migrations()
def version_1(db: Database) -> None:
    for statement in _VERSION_1.split(";\n"):
        db.execute(statement)
    db.execute(f"pragma application_id = {APPLICATION_ID}")
    db.execute("pragma user_version = 1")


_VERSION_2 = """
create table identical ( -- every output that has a twin. As a column of outputs it would lie behind the text
    output integer primary key references outputs,
    first integer not null references outputs -- the lowest number among it and its twins
);
create index identical_by_first on identical (first);
insert into identical (output, first) select id, first from (
    select id, min(id) over alike as first, count(*) over alike as size from outputs where id >= 0
    window alike as (partition by category, item, task, input, prompt, output)
) where size > 1;
alter table rounds drop column scores;
alter table rounds drop column bound;
alter table rounds drop column uncertainty
"""


@migrations()
def version_2(db: Database) -> None:
    for statement in _VERSION_2.split(";\n"):
        db.execute(statement)
    db.execute("pragma user_version = 2")

//! Finding people by the starts of the words in their name, address, title and department.

use countersign_domain::people::department_key;
use sqlx::PgConnection;
use uuid::Uuid;

use crate::{
    Result,
    infra::search::{self, Terms},
};

/// These are put before the stored words of a title and a department. No typed word starts with either.
const TITLE: &str = "#";
const DEPARTMENT: &str = "@";

/// The text of a person's `tsvector`.
pub(super) fn stored(name: &str, email: &str, title: Option<&str>, department: Option<&str>) -> String {
    let texts = [("", Some(name)), ("", Some(email)), (TITLE, title), (DEPARTMENT, department)];
    let tagged = texts.into_iter().flat_map(|(tag, text)| {
        search::lexemes(text.unwrap_or_default()).into_iter().map(move |lexeme| format!("{tag}{lexeme}"))
    });
    tagged.collect::<Vec<_>>().join(" ")
}

/// What the searcher may read of the people who are found. Matching more would give the rest away.
#[derive(Clone, Copy)]
pub(crate) enum Readable {
    /// The name, address and department.
    Card,
    Profile,
}

/// The first two arguments of the SQL function `search_people`. A blank search has neither, and matches everyone.
#[derive(Default)]
pub(crate) struct PeopleQuery {
    pub by_name: Option<String>,
    /// Matches only those whom `by_name` does not.
    pub by_job: Option<String>,
    /// Matches those of both.
    pub anywhere: Option<String>,
}

impl PeopleQuery {
    pub fn new(text: &str, readable: Readable) -> Self {
        let Some(terms) = Terms::of(text) else { return Self::default() };
        let anywhere = terms.query_in(match readable {
            Readable::Card => &["", DEPARTMENT],
            Readable::Profile => &["", DEPARTMENT, TITLE],
        });
        let by_name = terms.query();
        Self { by_job: Some(format!("{anywhere} & !{by_name}")), by_name: Some(by_name), anywhere: Some(anywhere) }
    }
}

/// Stores the words of up to `limit` people anew, and returns their ids in descending order.
pub(crate) async fn reindex(transaction: &mut PgConnection, before: Uuid, limit: i64) -> Result<Vec<Uuid>> {
    let people = sqlx::query!(
        "SELECT id, display_name, email, title, department FROM users
         WHERE id IN (SELECT id FROM users WHERE id < $1 ORDER BY id DESC LIMIT $2) ORDER BY id FOR NO KEY UPDATE",
        before,
        limit,
    );
    let people = people.fetch_all(&mut *transaction).await?;
    let ids: Vec<Uuid> = people.iter().map(|person| person.id).collect();
    let (sort_names, words): (Vec<String>, Vec<String>) = people
        .iter()
        .map(|person| {
            let (title, department) = (person.title.as_deref(), person.department.as_deref());
            (search::fold(&person.display_name), stored(&person.display_name, &person.email, title, department))
        })
        .unzip();
    let departments: Vec<_> = people.iter().map(|person| person.department.as_deref().map(department_key)).collect();
    sqlx::query!(
        "WITH fresh AS (SELECT * FROM unnest($1::uuid[], $2::text[], $3::text[], $4::text[]) fresh (id, sort_name, words, department)),
         sorted AS (UPDATE users SET sort_name = fresh.sort_name FROM fresh
             WHERE users.id = fresh.id AND users.sort_name <> fresh.sort_name)
         UPDATE user_search SET sort_name = fresh.sort_name, search = words::tsvector, department = fresh.department FROM fresh
         WHERE user_search.id = fresh.id",
        &ids,
        &sort_names,
        &words,
        &departments as _,
    )
    .execute(transaction)
    .await?;
    Ok(ids.into_iter().rev().collect())
}

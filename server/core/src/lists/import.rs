//! Replaces a lookup list's entries by those of a CSV or Excel file.

use countersign_domain::{
    Values,
    lists::{LABEL, ListImport, VALUE},
    problem::ErrorCode,
    text,
    workflows::editing::name_for_label,
};

use super::{entries, lock, record_saved, set_columns};
use crate::{
    Actor, Core, Error, Result,
    infra::{database::extend_timeouts, search::fold},
    people::import::table,
};

const NO_HEADER: &str =
    "No header was found. Name the column that identifies an entry \"value\", \"code\", \"key\" or \"id\".";

/// A column's name for its heading: `Cost centre owner` is `costCentreOwner`, and a heading that is a name stays as it is.
fn name_for(heading: &str, known: &[String]) -> Option<String> {
    let name = if text::is_identifier(heading)
        && heading.contains(char::is_lowercase)
        && !heading.starts_with(char::is_uppercase)
    {
        heading.to_owned()
    } else {
        name_for_label(&fold(heading).replace('_', " "))?
    };
    let bare = |name: &str| name.to_lowercase().replace('_', "");
    Some(known.iter().find(|column| bare(column) == bare(&name)).cloned().unwrap_or(name))
}

/// The index of the first of these names that a column has.
fn first_of(names: &[Option<String>], wanted: &[&str]) -> Option<usize> {
    wanted.iter().find_map(|wanted| names.iter().position(|name| name.as_deref() == Some(wanted)))
}

const VALUE_NAMES: [&str; 4] = [VALUE, "code", "key", "id"];

/// With `is_dry_run`, it only reports what would change. `based_on` is the `revision` of such a report.
pub async fn import(
    core: &Core,
    actor: &Actor,
    key: &str,
    file: Vec<u8>,
    (is_dry_run, based_on): (bool, Option<&str>),
) -> Result<ListImport> {
    let known = lock(&mut *core.pool.acquire().await?, actor, key).await?.columns;
    let read = move || {
        let names = |header: &[String]| header.iter().map(|heading| name_for(heading, &known)).collect::<Vec<_>>();
        let score = |cells: &[String]| {
            first_of(&names(cells), &VALUE_NAMES).map_or(0, |_| cells.iter().filter(|cell| !cell.is_empty()).count())
        };
        table::read(&file, score, NO_HEADER).map(|(header, lines)| (names(&header), header, lines))
    };
    let read = tokio::task::spawn_blocking(read).await.map_err(Error::internal)?;
    let (mut names, header, lines) = read.map_err(|error| Error::invalid(error.path, error.message))?;
    for (name, wanted) in [(VALUE, &VALUE_NAMES[..]), (LABEL, &[LABEL, "name"])] {
        first_of(&names, wanted).into_iter().for_each(|index| names[index] = Some(name.into()));
    }
    for (index, name) in names.iter().enumerate() {
        let heading = text::one_line(&header[index], 80);
        if name.is_none() && !heading.is_empty() {
            return Err(Error::invalid(
                "",
                format!("Give the column \"{heading}\" a heading that starts with a Latin letter."),
            ));
        }
        if name.is_some() && names[..index].contains(name) {
            return Err(Error::invalid("", format!("Two columns have a heading like \"{heading}\". Rename one.")));
        }
    }
    if let Some((row, _)) = lines.iter().find(|(_, cells)| cells.iter().skip(names.len()).any(|cell| !cell.is_empty()))
    {
        return Err(Error::invalid(
            format!("row {row}"),
            "This row has more cells than the header. Is a comma not in quotes?",
        ));
    }
    let entry = |(_, cells): &table::Line| -> Values {
        names.iter().zip(cells).filter_map(|(name, cell)| Some((name.clone()?, unescaped(cell).into()))).collect()
    };
    let given: Vec<Values> = lines.iter().map(entry).collect();

    let mut tx = core.write_pool.begin().await?;
    extend_timeouts(&mut tx).await?;
    let mut list = lock(&mut tx, actor, key).await?;
    let revision = sqlx::query_scalar!(
        r#"SELECT md5(coalesce(string_agg(md5(entry::text), '' ORDER BY value), '')) AS "revision!"
           FROM lookup_entries WHERE list_id = $1"#,
        list.id.0
    );
    let revision = revision.fetch_one(&mut *tx).await?;
    if based_on.is_some_and(|previewed| previewed != revision) {
        let message = "The list has changed since the preview, and nothing was imported. Choose the file again.";
        return Err(Error::conflict(ErrorCode::EditConflict, message));
    }
    set_columns(&mut tx, &mut list, names.into_iter().flatten().collect()).await?;
    let entries = entries::checked(&list, &given, |index| format!("row {}", lines[index].0))?;
    let report = entries::replace(&mut tx, &list, entries).await?;
    if !is_dry_run {
        record_saved(&mut tx, core, actor, &list).await?;
        tx.commit().await?;
    }
    Ok(ListImport { revision, ..report })
}

/// Takes off the apostrophe with which an export keeps a spreadsheet from running a cell.
fn unescaped(cell: &str) -> &str {
    cell.strip_prefix('\'').filter(|rest| rest.starts_with(['=', '+', '-', '@'])).unwrap_or(cell)
}

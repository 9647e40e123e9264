//! The spreadsheet with a row for each of a batch's runs: its template, and reading it back.

use countersign_domain::{
    Values,
    batches::MAX_BATCH_ITEMS,
    forms,
    i18n::{Locale, t},
    people::import::DateOrder,
    portals::Entry,
    runs::in_form_order,
    text,
    workflows::{FieldKind, INITIATE, Variable, Workflow},
};
use serde_json::Value;

use crate::{
    Actor, Core, Error, Result,
    infra::{search::fold, spreadsheet},
    people::import::{
        dates::{self, ParsedDate},
        table,
    },
};

/// Where a problem with the file is reported.
pub(super) const FILE: &str = "fileId";
/// What people call the column with each person's address, when they do not start from the template.
const PERSON_HEADINGS: [&str; 10] = [
    "email",
    "emailaddress",
    "mail",
    "person",
    "for",
    "employee",
    "emailadresse",
    "adresseemail",
    "courriel",
    "workemail",
];

pub(super) struct SheetRow {
    pub number: usize,
    pub person: String,
    pub answers: Values,
}

/// The fields that a cell can hold, with their labels in the reader's language.
pub(super) fn columns(workflow: &Workflow, locale: &Locale) -> Vec<Variable> {
    let mut fields = in_form_order(workflow);
    fields.retain(|field| {
        field.is_editable_in(INITIATE) && !matches!(field.kind, FieldKind::Table(_) | FieldKind::File(_))
    });
    workflow.definition().translations.apply(locale, &mut fields);
    fields
}

/// A CSV file with only its headings.
pub async fn template(core: &Core, actor: &Actor, entry: Entry) -> Result<Vec<u8>> {
    let published = super::submitting::admit(core, actor, entry).await?.current.published;
    let person = published.workflow.target_variable().map(|_| actor.locale().text(&t!("batch-person-heading")));
    let fields = columns(&published.workflow, actor.locale());
    // Two fields may share a label, but never a name.
    let is_unique = |field: &Variable| {
        let others = fields.iter().filter(|other| other.name != field.name).map(|other| bare(&other.title()));
        others
            .chain(person.iter().flat_map(|_| PERSON_HEADINGS.map(String::from)))
            .all(|other| other != bare(&field.title()))
    };
    let heading = |field: &Variable| if is_unique(field) { field.title() } else { field.name.clone() };
    let headings: Vec<String> = person.clone().into_iter().chain(fields.iter().map(heading)).collect();
    spreadsheet::heading(headings.iter().map(String::as_str))
}

fn bare(heading: &str) -> String {
    fold(heading).replace(|letter: char| !letter.is_alphanumeric(), "")
}

#[derive(Clone, Copy, PartialEq)]
enum Column {
    Person,
    Field(usize),
}

struct Headings<'a> {
    workflow: &'a Workflow,
    fields: &'a [Variable],
}

impl Headings<'_> {
    /// A field is known by its name, and by its label in any language.
    fn column(&self, heading: &str, has_person: bool) -> Option<Column> {
        let heading = Some(bare(heading)).filter(|heading| !heading.is_empty())?;
        let names_target = |target: &Variable| {
            PERSON_HEADINGS.contains(&heading.as_str())
                || [&target.name, &target.title()].iter().any(|name| bare(name) == heading)
        };
        let labels = |field: &Variable| {
            let original = self.workflow.field(&field.name).map(Variable::title).unwrap_or_default();
            let key = countersign_domain::workflows::TextKey::FieldLabel(field.name.clone());
            let all = self.workflow.definition().translations.of(&key, &original);
            all.translations.into_values().chain([all.original]).any(|label| bare(&label) == heading)
        };
        let by_name = self.fields.iter().position(|field| bare(&field.name) == heading);
        let person = self.workflow.target_variable().filter(|target| !has_person && names_target(target));
        person.map(|_| Column::Person).or(by_name.or_else(|| self.fields.iter().position(labels)).map(Column::Field))
    }

    fn all(&self, header: &[String]) -> Vec<Option<Column>> {
        let mut found = Vec::new();
        header.iter().for_each(|heading| found.push(self.column(heading, found.contains(&Some(Column::Person)))));
        found
    }
}

/// An empty cell leaves its field to the common answer.
pub(super) fn read(bytes: &[u8], workflow: &Workflow, locale: &Locale) -> Result<Vec<SheetRow>> {
    let fields = columns(workflow, locale);
    let headings = Headings { workflow, fields: &fields };
    let no_header = locale.text(&t!("batch-no-header"));
    let read = table::read(bytes, |cells| headings.all(cells).iter().flatten().count(), &no_header);
    let (header, lines) = read.map_err(|error| Error::invalid(FILE, error.message))?;
    if lines.len() > MAX_BATCH_ITEMS {
        return Err(Error::invalid(FILE, t!("batch-size", most = MAX_BATCH_ITEMS, count = lines.len())));
    }
    let found = headings.all(&header);
    for index in 0..lines.iter().map(|(_, cells)| cells.len()).max().unwrap_or_default() {
        let heading = text::one_line(header.get(index).map_or("", String::as_str), 80);
        let first_used = lines.iter().find(|(_, cells)| cells.get(index).is_some_and(|cell| !cell.is_empty()));
        let cause = match (found.get(index).copied().flatten(), first_used) {
            (Some(column), _) if found[..index].contains(&Some(column)) => t!("batch-column-twice", heading),
            (None, Some((row, _))) if heading.is_empty() => t!("batch-cell-without-heading", row = *row),
            (None, Some(_)) => t!("batch-unknown-column", heading),
            _ => continue,
        };
        return Err(Error::invalid(FILE, cause));
    }
    if workflow.target_variable().is_some() && !found.contains(&Some(Column::Person)) {
        return Err(Error::invalid(FILE, t!("batch-no-person-column")));
    }
    let is_damaged = |cell: &String| table::is_formula_error(cell) || cell.contains(char::REPLACEMENT_CHARACTER);
    if let Some((row, cell)) =
        lines.iter().find_map(|(row, cells)| Some((row, cells.iter().find(|cell| is_damaged(cell))?)))
    {
        return Err(Error::invalid(FILE, t!("batch-cell-damaged", row = *row, cell = text::one_line(cell, 80))));
    }
    let dated =
        (0..found.len()).filter(|at| matches!(found[*at], Some(Column::Field(index)) if is_day(&fields[index])));
    let order = dates::evident_order(dated.flat_map(|at| lines.iter().filter_map(move |(_, cells)| cells.get(at))));
    let row = |(number, cells): table::Line| {
        let mut row = SheetRow { number, person: String::new(), answers: Values::new() };
        for (column, cell) in found.iter().zip(cells).filter(|(_, cell)| !cell.is_empty()) {
            match column {
                Some(Column::Person) => row.person = cell,
                Some(Column::Field(index)) => {
                    drop(row.answers.insert(fields[*index].name.clone(), answer(&cell, &fields[*index], locale, order)))
                }
                None => {}
            }
        }
        row
    };
    Ok(lines.into_iter().map(row).collect())
}

fn is_day(field: &Variable) -> bool {
    matches!(&field.kind, FieldKind::Date(date) if !date.has_time)
}

/// Which of day and month the reader's region puts first. English with no region may be either.
fn usual_order(cell: &str, locale: &Locale) -> Option<DateOrder> {
    match locale.tag() {
        _ if cell.contains('.') => Some(DateOrder::DayFirst),
        "en-US" => Some(DateOrder::MonthFirst),
        "en" => None,
        _ => Some(DateOrder::DayFirst),
    }
}

/// `order` is what the file's own dates prove, which comes before the reader's region.
fn answer(cell: &str, field: &Variable, locale: &Locale, order: Option<DateOrder>) -> Value {
    let one = |cell: &str| forms::read_cell(cell.trim(), field, locale);
    let is_list = field.kind.is_multiple() || matches!(&field.kind, FieldKind::Choice(choice) if choice.is_multiselect);
    match &field.kind {
        FieldKind::Number(_) | FieldKind::Money(_) => forms::read_typed_number(&one(cell), locale),
        _ if is_day(field) => {
            let day = ParsedDate::of(cell).read(order.or_else(|| usual_order(cell, locale)));
            day.map_or_else(|| cell.to_owned(), |day| day.to_string()).into()
        }
        // A word that means neither is left for the form to refuse, where pasting would show it as unticked.
        FieldKind::Flag(_)
            if one(cell) == "false"
                && !["false", "no", "0", "nein", "falsch", "non", "faux"].contains(&&*fold(cell)) =>
        {
            cell.into()
        }
        _ if is_list => cell.split([';', ',', '\n']).filter(|item| !item.trim().is_empty()).map(one).collect(),
        _ => one(cell).into(),
    }
}

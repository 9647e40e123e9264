//! A table's rows: adding, removing and moving them, and pasting from a spreadsheet.

use countersign_domain::{
    Values,
    forms::{self, ROW},
    workflows::{FieldKind, Variable, fields::TableField},
};
use leptos::{ev::MouseEvent, prelude::*};
use serde_json::Value;
use wasm_bindgen::JsCast;
use web_sys::{ClipboardEvent, Element};

use super::{
    Control,
    control::id_for,
    fields::SINGLE,
    inputs::{self, Slot},
    place::{self, RowKeys},
    row_commands::{ADD, DOWN, REMOVE, ROWS, UP},
};
use crate::{
    components::{self as ui, Icon},
    language::locale,
    tr,
};

const DOUBLE_PRESS_MILLISECONDS: f64 = 500.0;

#[derive(Clone)]
struct Row {
    key: String,
    /// What its inputs hold at first. A column that is left out gets its default.
    cells: Values,
}

#[derive(Clone, Copy)]
struct Table {
    slot: StoredValue<Slot>,
    columns: StoredValue<Vec<StoredValue<Variable>>>,
    rows: RwSignal<Vec<Row>>,
    /// Above the number in every key so far.
    next_key: StoredValue<usize>,
    most_rows: usize,
    /// When a row was last removed, in milliseconds.
    removed_at: StoredValue<f64>,
    /// What the latest paste did.
    status: RwSignal<String>,
}

impl Table {
    fn name(self) -> String {
        self.slot.read_value().place.clone()
    }

    fn new_row(self, cells: Values) -> Row {
        let key = place::row_key(self.next_key.get_value());
        self.next_key.update_value(|next| *next += 1);
        Row { key, cells }
    }

    fn row_id(self, key: &str) -> String {
        id_for(self.slot.read_value().form.state, &place::cell(&self.name(), key, ""))
    }

    /// Changes the rows, and then focuses the first of `focus` that is there.
    fn edit(self, rows: Vec<Row>, focus: Vec<String>) {
        let state = self.slot.read_value().form.state;
        self.rows.set(rows);
        ui::focus_first_soon(focus);
        request_animation_frame(move || state.read_form());
    }

    fn run(self, command: &'static str, key: &str) {
        let mut rows = self.rows.get_untracked();
        let index = rows.iter().position(|row| row.key == key).unwrap_or_default();
        let button = |key: &str, command: &str| format!("#{} [value^={command}]:enabled", self.row_id(key));
        let focus = match command {
            ADD => {
                let row = self.new_row(Values::new());
                let first = format!(
                    "#{} .cell:not(.concealed) :is(input:not([type=hidden]), select, textarea)",
                    self.row_id(&row.key)
                );
                rows.push(row);
                vec![first]
            }
            REMOVE => {
                // The next row's button gets the focus, and with it the second press of a double one.
                let now = js_sys::Date::now();
                if now - std::mem::replace(&mut *self.removed_at.write_value(), now) < DOUBLE_PRESS_MILLISECONDS {
                    return;
                }
                rows.remove(index);
                let neighbour = rows.get(index).or(rows.last()).map(|row| button(&row.key, REMOVE));
                neighbour.into_iter().chain([format!("[value='{ADD} {}']", self.name())]).collect()
            }
            _ => {
                let other = if command == UP { index.saturating_sub(1) } else { (index + 1).min(rows.len() - 1) };
                rows.swap(index, other);
                [command, UP, DOWN].map(|command| button(key, command)).into()
            }
        };
        self.status.set(String::new());
        self.edit(rows, focus);
    }

    /// Fills the rows from the cell with the cursor on, as a spreadsheet does, and adds those that are missing.
    fn paste(self, event: &ClipboardEvent) -> Option<()> {
        let target = event.target()?.dyn_into::<Element>().ok()?;
        let place = target.closest("[data-cell]").ok()??.get_attribute("data-cell")?;
        let (text, (table, key, column)) = (event.clipboard_data()?.get_data("text").ok()?, place::split_cell(&place)?);
        let slot = self.slot.get_value();
        let field = slot.field.get_value();
        let is_reached = |other: &&Variable| !matches!(other.kind, FieldKind::File(_) | FieldKind::Note(_));
        let columns: Vec<_> =
            field.columns().iter().skip_while(|other| other.name != column).filter(is_reached).collect();
        // Paragraphs that are pasted into a text area are one answer.
        let pasted = forms::read_pasted(&text, &columns, &locale())
            .filter(|_| target.local_name() != "textarea" || text.contains('\t'))?;
        event.prevent_default();

        let (mut rows, typed) =
            (self.rows.get_untracked(), slot.form.state.current.read_untracked().answers_as_typed());
        let first = rows.iter().position(|row| row.key == key)?;
        if first + pasted.len() > self.most_rows {
            self.status.set(tr!("form-paste-too-long", count = self.most_rows));
            return None;
        }
        self.status.set(tr!("form-pasted", count = pasted.len()));
        for (index, cells) in (first..).zip(pasted) {
            let before = typed.get(table).and_then(|rows| rows.get(index)?.as_object());
            let mut row = self.new_row(before.cloned().unwrap_or_default());
            for (name, text) in cells {
                row.cells.insert(name, text.into());
            }
            if index < rows.len() { rows[index] = row } else { rows.push(row) }
        }
        let focus = format!(
            "[data-cell='{}'] :is(input:not([type=hidden]), select, textarea)",
            place::cell(table, &rows[first].key, column)
        );
        self.edit(rows, vec![focus]);
        Some(())
    }

    fn button(self, command: &'static str, key: &str, is_disabled: Signal<bool>, content: AnyView) -> AnyView {
        let value = format!("{command} {} {key}", self.name()).trim_end().to_owned();
        let slot = self.slot.read_value();
        // Without scripts, the page that answers opens at the table.
        let anchor = format!("#{}", id_for(slot.form.state, &forms::path_of(&slot.place)));
        let key = key.to_owned();
        let on_click = move |event: MouseEvent| {
            event.prevent_default();
            self.run(command, &key);
        };
        let class = if command == ADD { "button" } else { "icon-button" };
        view! {
            <button class=class name=ROWS value=value formaction=anchor disabled=is_disabled on:click=on_click>
                {content}
            </button>
        }
        .into_any()
    }

    fn row(self, Row { key, cells }: Row) -> AnyView {
        let (table, own) = (self.slot.get_value(), key.clone());
        let number = Memo::new(move |_| self.rows.read().iter().position(|row| row.key == own).unwrap_or_default() + 1);
        let cell = |field: StoredValue<Variable>| {
            let (form, column) = (table.form, field.read_value());
            let place = place::cell(&table.place, &key, &column.name);
            let given = cells.get(&column.name).cloned();
            let is_typed = given.is_some();
            let default = move || form.view.read().as_form().default_of(&field.read_value()).unwrap_or_default();
            let initial = given.map_or_else(|| Signal::derive(default), Signal::stored);
            let is_visible = form.is_visible(&column, &place);
            let input = inputs::input(Slot {
                form,
                field,
                root: table.field,
                place: place.clone(),
                initial,
                is_typed,
                is_visible,
            });
            view! {
                <div class=cell_class(&column) class:concealed=move || !is_visible.get() data-cell=place>{input}</div>
            }
        };
        let button = |command, icon: Icon, is_disabled: Signal<bool>| {
            let label = move || match command {
                UP => tr!("form-row-up", number = number.get()),
                DOWN => tr!("form-row-down", number = number.get()),
                _ => tr!("form-row-remove", number = number.get()),
            };
            self.button(
                command,
                &key,
                is_disabled,
                view! { {icon.view()} <span class="visually-hidden">{label}</span> }.into_any(),
            )
        };
        let marker = format!("{SINGLE}{}", place::cell(&table.place, &key, ROW));
        view! {
            <li id=self.row_id(&key)>
                <div role="group" aria-label=move || tr!("form-row", number = number.get())>
                    <input type="hidden" name=marker value=cells.get(ROW).map(forms::as_input).unwrap_or_default() />
                    {self.columns.get_value().into_iter().map(cell).collect_view()}
                    <div class="row-buttons">
                        {button(UP, Icon::Up, Signal::derive(move || number.get() == 1))}
                        {button(DOWN, Icon::Down, Signal::derive(move || number.get() == self.rows.read().len()))}
                        {button(REMOVE, Icon::Bin, Signal::stored(false))}
                    </div>
                </div>
            </li>
        }
        .into_any()
    }
}

fn cell_class(column: &Variable) -> String {
    format!("cell {}-cell", column.kind.tag())
}

/// The rows that were posted, or else the stored ones, or else empty ones.
fn first_rows(slot: &Slot, settings: &TableField) -> Vec<Row> {
    let (initial, posted) = (slot.initial.get_untracked(), slot.form.state.posted.read_value());
    let keys = RowKeys::of(&posted);
    let row = |(index, given): (usize, &Value)| {
        if let Some(key) = keys.rows(&slot.place).get(index).filter(|_| slot.is_typed) {
            return Row { key: (*key).to_owned(), cells: given.as_object().cloned().unwrap_or_default() };
        }
        let mut cells = Values::new();
        cells.insert(ROW.to_owned(), index.into());
        for column in &settings.columns {
            let cell = &given[&column.name];
            let is_text = !cell.is_object() && !cell.is_array();
            cells.insert(
                column.name.clone(),
                if is_text { inputs::as_typed(column, cell).into() } else { cell.clone() },
            );
        }
        Row { key: place::row_key(index), cells }
    };
    let mut rows: Vec<Row> = initial.as_array().into_iter().flatten().enumerate().map(row).collect();
    if rows.is_empty() && !slot.is_typed {
        // An untouched row with a default in it would count as an answer.
        let invites =
            slot.field.read_value().required || settings.columns.iter().all(|column| column.default_value.is_none());
        let count = settings.min_rows.unwrap_or_default().max(invites.into());
        rows.extend((0..count).map(|index| Row { key: place::row_key(index), cells: Values::new() }));
    }
    rows
}

pub(super) fn input(slot: Slot, mut control: Control, settings: &TableField) -> AnyView {
    control.required |= settings.min_rows > Some(0);
    let rows = first_rows(&slot, settings);
    let highest = rows.iter().filter_map(|row| row.key.get(1..)?.parse::<u32>().ok()).max();
    let heading = |column: &Variable| {
        // The summary of a page that the server renders is written before any row.
        let path = forms::path_of(&place::cell(&slot.place, "", &column.name));
        slot.form.state.labels.update_value(|labels| labels.push((path, column.title())));
        let is_optional = column.takes_answer() && !column.required && !matches!(column.kind, FieldKind::Flag(_));
        view! {
            <div class=cell_class(column)>
                {column.title()}
                {is_optional.then(|| view! { " " <span class="optional">{tr!("form-optional")}</span> })}
                {column.description.clone().map(|help| view! { <p class="help">{help}</p> })}
                {inputs::marker(column, &place::cell(&slot.place, "", &column.name))}
            </div>
        }
    };
    let headings = settings.columns.iter().map(heading).collect_view();
    let table = Table {
        slot: StoredValue::new(slot),
        columns: StoredValue::new(settings.columns.iter().cloned().map(StoredValue::new).collect()),
        rows: RwSignal::new(rows),
        next_key: StoredValue::new(highest.map_or(0, |highest| highest as usize + 1)),
        removed_at: StoredValue::new(0.0),
        most_rows: settings.most_rows(),
        status: RwSignal::default(),
    };
    let is_full = Signal::derive(move || table.rows.read().len() >= table.most_rows);
    // The stylesheet makes cards of the rows where this many columns have no room.
    let width = [3, 5, 8].into_iter().find(|most| settings.columns.len() <= *most).unwrap_or_default();
    let content = view! {
        <div class=format!("row-editor up-to-{width}") on:paste=move |event| _ = table.paste(event.unchecked_ref())>
            <div class="headings" aria-hidden="true">{headings}</div>
            <ol><For each=move || table.rows.get() key=|row| row.key.clone() children=move |row| table.row(row) /></ol>
            <div class="table-actions">
                {table.button(ADD, "", is_full, (Icon::Plus.view(), tr!("form-add-row")).into_any())}
                <p class="help paste-advice">{tr!("form-paste-advice")}</p>
                <p role="status">{table.status}</p>
            </div>
        </div>
    };
    control.group(content.into_any())
}

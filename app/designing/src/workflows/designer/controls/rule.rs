//! A condition, as rules where it is simple enough and as an expression otherwise.

use countersign_domain::{
    templates::{TypeScope, ValueType},
    workflows::{
        Variable, VariableType,
        editing::{Clause, Join, Operator, Rule, Typing, paths},
    },
};
use countersign_ui::{self as ui, Icon};
use leptos::{html::Input, prelude::*};

use super::{
    Binding, Lines,
    basic::{as_written, group_frame},
    select_box,
    template::autocomplete_input,
};

#[derive(Clone, Copy)]
struct Builder {
    bound: Binding<String>,
    scope: Signal<TypeScope>,
    /// The rule is kept beside the expression, because an expression cannot hold a half-typed number.
    rule: RwSignal<Option<Rule>>,
}

pub fn condition(bound: Binding<String>, label: &'static str, help: &'static str, scope: Signal<TypeScope>) -> AnyView {
    let parse = move || Rule::parse(&bound.get(), &scope.read_untracked());
    let builder = Builder { bound, scope, rule: RwSignal::new(untrack(parse)) };
    Effect::new(move || {
        if builder.rule.get_untracked().map(|rule| rule.expression(&scope.read_untracked())) != Some(bound.get()) {
            builder.rule.set(parse());
        }
    });
    let prefers_text = RwSignal::new(builder.rule.get_untracked().is_none());
    let as_text = Memo::new(move |_| prefers_text.get() || builder.rule.read().is_none());
    let body = move || {
        let as_text = as_text.get();
        untrack(|| {
            if as_text {
                autocomplete_input(bound, scope, Typing::Condition, Lines::One, Some("Expression".into()))
            } else {
                builder.view()
            }
        })
    };
    let toggle = view! {
        <button
            type="button"
            class="link-button"
            hidden=move || builder.rule.read().is_none()
            on:click=move |_| prefers_text.set(!as_text.get_untracked())
        >
            {move || if as_text.get() { "Use the rule builder" } else { "Write an expression" }}
        </button>
    };
    group_frame(bound, label, help, view! { {body} {toggle} })
}

impl Builder {
    fn change(self, change: impl FnOnce(&mut Rule)) {
        let Some(mut rule) = self.rule.get_untracked() else { return };
        change(&mut rule);
        let expression = rule.expression(&self.scope.read_untracked());
        self.rule.set(Some(rule));
        self.bound.set(expression);
    }

    fn shape_of(self, path: &str) -> ValueType {
        paths(&self.scope.read_untracked())
            .into_iter()
            .find(|(known, _)| known == path)
            .map_or(ValueType::Any, |(_, shape)| shape)
    }

    fn clause_for(self, path: String) -> Clause {
        let shape = self.shape_of(&path);
        Clause {
            path,
            operator: Operator::for_type(&shape)[0],
            value: if shape == ValueType::Number { "0" } else { "" }.into(),
        }
    }

    fn view(self) -> AnyView {
        let length = Memo::new(move |_| self.rule.read().as_ref().map_or(0, |rule| rule.clauses.len()));
        let join = move || {
            let options =
                || vec![(Join::All, "All of these hold".to_owned()), (Join::Any, "Any of these holds".to_owned())];
            let current = move || self.rule.read().as_ref().map_or(Join::All, |rule| rule.join);
            select_box(current, options, as_written, move |join| self.change(|rule| rule.join = join))
                .add_any_attr(view! { <{..} aria-label="How the rules combine" /> })
        };
        let add = move |_| {
            ui::focus_soon(format!("[data-path='{}'] li:last-child select", self.bound.path()));
            let mut known = paths(&self.scope.read_untracked()).into_iter().map(|(path, _)| path);
            let first = known
                .find(|path| !path.contains('.') || path.ends_with(".department"))
                .map(|path| self.clause_for(path));
            self.change(|rule| rule.clauses.extend(first));
        };
        view! {
            {move || (length.get() > 1).then(join)}
            <ul class="editable-rows">
                {move || (0..length.get()).map(|index| untrack(|| self.row(index))).collect_view()}
            </ul>
            <button type="button" class="add" on:click=add>{Icon::Plus.view()} "Add rule"</button>
        }
        .into_any()
    }

    fn row(self, index: usize) -> AnyView {
        let nothing = Clause { path: String::new(), operator: Operator::Filled, value: String::new() };
        let clause = Memo::new(move |_| {
            self.rule.read().as_ref().and_then(|rule| rule.clauses.get(index)).unwrap_or(&nothing).clone()
        });
        let set = move |clause: Clause| self.change(|rule| rule.clauses[index] = clause);
        let label = move |what: &str| view! { <{..} aria-label={format!("{what} of rule {}", index + 1)} /> };
        let field = move |path: &str| {
            self.bound.editor.definition.read().variables.iter().find(|field| field.name == path).cloned()
        };

        let subjects = move || {
            paths(&self.scope.read())
                .into_iter()
                .map(|(path, _)| {
                    (path.clone(), field(&path).map_or_else(|| describe_path(&path), |field| field.title()))
                })
                .collect()
        };
        let shape = Memo::new(move |_| self.shape_of(&clause.read().path));
        let operators = move || {
            let shape = shape.get();
            Operator::for_type(&shape).iter().map(|operator| (*operator, operator.label(&shape).to_owned())).collect()
        };
        let choices = Memo::new(move |_| {
            field(&clause.read().path).map(|field| field.kind.options().to_vec()).unwrap_or_default()
        });
        let takes_value = Memo::new(move |_| clause.read().operator.takes_value());
        let set_value = move |value| set(Clause { value, ..clause.get_untracked() });
        let value = move || {
            let options = move || {
                choices.get().iter().map(|choice| (choice.value().to_owned(), choice.label().to_owned())).collect()
            };
            takes_value.get().then(|| match choices.read().is_empty() {
                true if shape.get() == ValueType::Date => {
                    date_box(Signal::derive(move || clause.get().value), set_value)
                        .add_any_attr(label("Value"))
                        .into_any()
                }
                true => view! {
                    <input
                        type="text"
                        prop:value=move || clause.get().value
                        on:input=move |event| set_value(event_target_value(&event))
                        {..label("Value")}
                    />
                }
                .into_any(),
                false => select_box(move || clause.get().value, options, as_written, set_value)
                    .add_any_attr(label("Value"))
                    .into_any(),
            })
        };
        view! {
            <li>
                <div>
                    {select_box(move || clause.get().path, subjects, as_written, move |path| set(self.clause_for(path)))
                        .add_any_attr(label("Variable"))}
                    {select_box(
                        move || clause.get().operator,
                        operators,
                        as_written,
                        move |operator| set(Clause { operator, ..clause.get_untracked() }),
                    )
                    .add_any_attr(label("Test"))}
                    {value}
                </div>
                <button
                    type="button"
                    class="tool"
                    aria-label=format!("Remove rule {}", index + 1)
                    on:click=move |_| self.change(|rule| drop(rule.clauses.remove(index)))
                >
                    {Icon::Cross.view()}
                </button>
            </li>
        }
        .into_any()
    }
}

/// The browser shows the date in the author's own format, and gives it as year-month-day, or empty while it is partial.
fn date_box(value: Signal<String>, set: impl Fn(String) + 'static) -> impl IntoView {
    let input = NodeRef::<Input>::new();
    // Writing a value back, even the same one, would wipe the parts that are being typed.
    Effect::new(move || {
        let value = value.get();
        if let Some(input) = input.get().filter(|input| input.value() != value) {
            input.set_value(&value);
        }
    });
    view! { <input type="date" max="9999-12-31" node_ref=input on:input=move |event| set(event_target_value(&event)) /> }
}

/// "Target: cost center", for `targetUser.profile.costCenter`.
fn describe_path(path: &str) -> String {
    let words = |name: &str| Variable::new(name, VariableType::String).title();
    match (path.split_once('.'), path.rsplit_once('.')) {
        (Some((owner, _)), Some((_, attribute))) => format!(
            "{}: {}",
            if owner == "targetUser" { "Target".into() } else { words(owner) },
            words(attribute).to_lowercase()
        ),
        _ => path.to_owned(),
    }
}

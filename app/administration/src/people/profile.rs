//! A person's details and attributes: as forms for those who may change them, and otherwise as facts.

use countersign_domain::{
    forms::as_input,
    people::{
        Permission,
        attributes::{Attribute, DataType, MASK},
    },
};
use countersign_ui::{
    self as ui,
    language::{self, Message, t},
    section, tr,
};
use leptos::prelude::*;
use serde_json::Value;

use super::{
    actions::{UpdatePerson, UpdateProfile},
    person::PersonDetails,
};

fn in_words(attribute: &Attribute, value: &Value) -> String {
    language::text(&match (attribute.data_type, value) {
        (_, Value::Bool(ticked)) => t!("answer-flag", ticked = *ticked),
        (_, Value::Number(number)) => Message::Number(number.to_string()),
        (DataType::Date, Value::String(text)) => text.parse().map_or_else(|_| text.into(), Message::Date),
        _ => as_input(value).into(),
    })
}

fn label(attribute: &Attribute) -> String {
    if attribute.is_custom() {
        attribute.display_label.clone()
    } else {
        tr!("account-attribute", name = &attribute.name)
    }
}

impl PersonDetails {
    pub(super) fn profile_tab(&self) -> AnyView {
        let (id, may_manage) = (self.user.person.id, self.may(Permission::UserManage));
        let is_masked = self.schema.0.iter().any(|attribute| self.profile.get(&attribute.name) == MASK);
        let reveal = (is_masked && self.may(Permission::UserReadPii)).then(|| {
            view! {
                <p class="help"><a href=format!("/people/{id}?reveal=1")>"Reveal personal data"</a> ". This is recorded."</p>
            }
        });
        let away = || view! { <p><a href=format!("/away?for={id}")>"Choose who decides while they are away"</a></p> };
        (
            may_manage.then(|| section("Details", self.details())),
            section("Profile", (reveal, if may_manage { self.profile_form() } else { self.facts() })),
            self.may(Permission::RunManage).then(|| section("Delegation", away())),
        )
            .into_any()
    }

    fn details(&self) -> AnyView {
        let person = &self.user.person;
        let inputs = UpdatePerson::form(person.id);
        let fields = vec![
            inputs.required(UpdatePerson::DISPLAY_NAME, "Name", &person.display_name, ""),
            inputs.required(UpdatePerson::EMAIL, "E-mail address", &person.email, ""),
            inputs.optional(
                UpdatePerson::FIRST_NAME,
                "First name",
                person.first_name.as_deref().unwrap_or_default(),
                "",
            ),
            inputs.optional(UpdatePerson::LAST_NAME, "Last name", person.last_name.as_deref().unwrap_or_default(), ""),
            inputs.person(
                &inputs.control(UpdatePerson::MANAGER, "Manager", false, ""),
                self.manager.as_ref().map_or("", |(_, address)| address),
                true,
            ),
            inputs.organization(UpdatePerson::ORGANIZATION_ID, &self.places, self.user.organization_id),
            inputs.choose(
                &inputs.control(UpdatePerson::LOCALE, "Language", false, "What they get now. They can change it too."),
                "Automatic",
                self.locale_options.languages.clone(),
                self.user.preferences.locale.clone(),
            ),
            inputs.choose(
                &inputs.control(UpdatePerson::TIME_ZONE, "Time zone", false, ""),
                "Automatic",
                self.locale_options.time_zones.clone(),
                self.user.preferences.time_zone.clone(),
            ),
        ];
        inputs.form("Save details", fields)
    }

    pub(super) fn facts(&self) -> AnyView {
        let known = self
            .schema
            .0
            .iter()
            .map(|attribute| (label(attribute), in_words(attribute, self.profile.get(&attribute.name))));
        let facts = known
            .chain(self.manager.clone().map(|(manager, _)| (tr!("account-manager"), manager.name)))
            .filter(|(_, value)| !value.is_empty());
        if facts.clone().next().is_none() {
            return ui::hint(tr!("account-empty-profile"));
        }
        view! {
            <dl class="columns answers">
                {facts.map(|(label, value)| view! { <div><dt>{label}</dt><dd>{value}</dd></div> }).collect_view()}
            </dl>
        }
        .into_any()
    }

    fn profile_form(&self) -> AnyView {
        let inputs = UpdateProfile::form(self.user.person.id);
        let field = |attribute: &Attribute| {
            let source = self.profile.attribute_sources.get(&attribute.name).map(|source| format!("Source: {source}."));
            let help = source
                .into_iter()
                .chain(attribute.is_pii.then(|| "Stored encrypted.".into()))
                .collect::<Vec<_>>()
                .join(" ");
            let mut control =
                inputs.control(&attribute.path(), &attribute.display_label, attribute.needs_a_value(), &help);
            control.name = format!("answer.{}", attribute.name);
            let stored = as_input(self.profile.get(&attribute.name));
            // Only a text box can hold the mask, and so send it back.
            match attribute.data_type {
                DataType::Date if stored != MASK => inputs.typed(&control, "date", &stored),
                DataType::Boolean if stored != MASK => {
                    inputs.select(&control, &[("", "Not set"), ("true", "Yes"), ("false", "No")], &stored)
                }
                DataType::Number => inputs.number(&control, &stored),
                _ => inputs.typed(&control, "text", &stored),
            }
        };
        inputs.form("Save profile", self.schema.0.iter().map(field).collect())
    }
}

//! Templates that people read print a choice's label, and money with its currency. Conditions, scripts and other systems
//! get the value.

use crate::calendar::Calendar;
use countersign_i18n::{Locale, Translated};

use crate::{
    Values,
    templates::{Context, RichText},
    workflows::{TextKey, Workflow},
};

pub fn render_for_people(workflow: &Workflow, values: &Values, template: &str) -> Result<RichText, String> {
    Context::new(workflow.variables(), values, None).for_people(template, &Locale::default())
}

/// Renders a template and its translations. One of those that fails is left out, so its readers get the original.
pub fn render_in_all_languages(
    workflow: &Workflow,
    (values, calendar): (&Values, Option<&Calendar>),
    key: &TextKey,
    template: &str,
) -> Result<Translated<RichText>, String> {
    let all = &workflow.definition().translations;
    let translated = |(language, template): (String, String)| {
        let (mut variables, locale) = (workflow.variables().to_vec(), Locale::new(Some(language.clone()), None));
        all.apply(&locale, &mut variables);
        Some((language, Context::new(&variables, values, calendar).for_people(&template, &locale).ok()?))
    };
    Ok(Translated {
        original: Context::new(workflow.variables(), values, calendar).for_people(template, &Locale::default())?,
        translations: all.of(key, template).translations.into_iter().filter_map(translated).collect(),
    })
}

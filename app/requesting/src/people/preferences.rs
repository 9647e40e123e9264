//! Choosing one's own language and time zone.

use countersign_domain::people::Preferences;
use countersign_ui::{
    self as ui, PageTitle,
    call::{CallError, JsonCall},
    forms::action,
    tr,
};
use leptos::prelude::*;
use serde::{Deserialize, Serialize};
#[cfg(feature = "ssr")]
use {
    super::locale_options::{language_label, time_zone_label},
    countersign_core::people::locales,
    countersign_domain::people::PreferenceChanges,
    countersign_ui::{call::serve, forms::handler::*},
};

use super::LocaleOptions;

#[derive(Clone, Serialize, Deserialize)]
pub struct OwnPreferences {
    chosen: Preferences,
    options: LocaleOptions,
    /// The labels of what counts without a choice.
    automatic_language: String,
    automatic_time_zone: String,
}

#[server(prefix = "/fn", endpoint = "my_preferences", protocol = JsonCall)]
async fn my_preferences() -> Result<OwnPreferences, CallError> {
    serve(async |core, actor| {
        let sources = locales::own(&core, &actor).await?;
        let (chosen, Preferences { locale, time_zone }) = (sources.chosen(), sources.automatic());
        let automatic = core.locale(locale, time_zone);
        Ok(OwnPreferences {
            options: LocaleOptions::including(&chosen),
            chosen,
            automatic_language: language_label(automatic.tag()),
            automatic_time_zone: time_zone_label(automatic.time_zone()),
        })
    })
    .await
}

#[action(choose_preferences)]
struct ChoosePreferences {
    locale: Option<Option<String>>,
    time_zone: Option<Option<String>>,
}

#[cfg(feature = "ssr")]
async fn choose_preferences(core: &Core, actor: &Actor, form: Form<ChoosePreferences>) -> ActionResult {
    let changes = PreferenceChanges {
        locale: form.locale.clone().filter(|_| form.is_changed(ChoosePreferences::LOCALE)),
        time_zone: form.time_zone.clone().filter(|_| form.is_changed(ChoosePreferences::TIME_ZONE)),
    };
    locales::choose_own(core, actor, changes).await?;
    Ok(Outcome::SavedAndReload("/preferences".into()))
}

#[component]
pub fn PreferencesPage() -> impl IntoView {
    view! {
        <PageTitle text=tr!("preferences-title") />
        <div class="page narrow">
            <h1>{tr!("preferences-title")}</h1>
            <p class="lead">{tr!("preferences-lead")}</p>
            {ui::saved_notice()}
            {ui::page(|| (), |()| my_preferences(), form)}
        </div>
    }
}

fn form(OwnPreferences { chosen, options, automatic_language, automatic_time_zone }: OwnPreferences) -> AnyView {
    let inputs = ChoosePreferences::form();
    let list = |control, current: String, options: Vec<(String, String)>, stored| {
        let select = inputs.choose(&control, &tr!("preferences-automatic", current), options, stored);
        view! { <div class="wide">{select}</div> }.into_any()
    };
    let language = inputs.control(
        ChoosePreferences::LOCALE,
        &tr!("preferences-language"),
        true,
        &tr!("preferences-language-help"),
    );
    let time_zone = inputs.control(ChoosePreferences::TIME_ZONE, &tr!("preferences-time-zone"), true, "");
    let fields = vec![
        list(language, automatic_language, options.languages, chosen.locale),
        list(time_zone, automatic_time_zone, options.time_zones, chosen.time_zone),
    ];
    inputs.form(tr!("preferences-save"), fields)
}

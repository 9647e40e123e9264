//! What surrounds every page.

mod destinations;
mod quick_find;
#[cfg(feature = "ssr")]
mod shell;
mod sidebar;

use countersign_ui::{self as ui, PressGuard, forms::LastPost, tr};
use leptos::{html::Main, prelude::*};
use leptos_router::hooks::use_location;

#[cfg(feature = "ssr")]
pub use shell::shell;

#[component]
pub fn Frame(children: Children) -> impl IntoView {
    let path = use_location().pathname;
    let main = NodeRef::<Main>::new();
    let (last_post, guard) = (LastPost::provide(), PressGuard::get());
    ui::sync_filters_with_url();
    // After a navigation that loads no document, keyboards and screen readers must start from the top too.
    Effect::watch(
        move || path.get(),
        move |_, _, _| {
            last_post.forget();
            if let Some(main) = main.get_untracked() {
                let _ = main.focus();
            }
        },
        false,
    );
    let refresh = ui::Refresh::get();
    Effect::new(move || last_post.restore_after_reload(refresh));
    Effect::new(|| drop(document().body().map(|body| body.set_attribute("data-hydrated", ""))));
    view! {
        <a class="skip-link" href="#main" rel="external">{tr!("nav-skip")}</a>
        <div class="frame" class:settling=move || guard.is_holding()>
            <sidebar::Sidebar />
            <main id="main" tabindex="-1" node_ref=main>{children()}{ui::PageBrand::get().footer()}</main>
        </div>
    }
}

use leptos::{html::Dialog, prelude::*};

use super::Icon;
use crate::tr;

/// A button that opens a modal dialog. `content` is built each time it opens, and is given a way to close it.
#[component]
pub fn DialogButton(
    #[prop(into)] label: String,
    class: &'static str,
    #[prop(into)] title: String,
    content: impl Fn(Callback<()>) -> AnyView + Send + Sync + 'static,
) -> impl IntoView {
    let (dialog, is_open) = (NodeRef::<Dialog>::new(), RwSignal::new(false));
    let close = Callback::new(move |()| dialog.get_untracked().iter().for_each(|dialog| dialog.close()));
    let open = move |_| is_open.set(dialog.get_untracked().is_some_and(|dialog| dialog.show_modal().is_ok()));
    let name = title.clone();
    view! {
        <button type="button" class=class aria-haspopup="dialog" on:click=open>{label}</button>
        <dialog aria-label=name node_ref=dialog on:close=move |_| _ = is_open.try_set(false)>
            <div class="heading">
                <h2>{title}</h2>
                <button type="button" class="tool" aria-label=tr!("page-close-dialog") on:click=move |_| close.run(())>
                    {Icon::Cross.view()}
                </button>
            </div>
            <div class="stack">{move || is_open.get().then(|| untrack(|| content(close)))}</div>
        </dialog>
    }
}

//! The browser's entry point for those who request and approve. It is a program because a package has only one library.

#![recursion_limit = "256"]

#[wasm_bindgen::prelude::wasm_bindgen]
pub fn hydrate() {
    console_error_panic_hook::set_once();
    leptos::mount::hydrate_body(countersign_app::RequestingApp);
}

fn main() {}

use leptos::prelude::*;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Icon {
    Back,
    Brand,
    Catalog,
    Check,
    Cross,
    Inbox,
    Menu,
    Requests,
    Search,
}

impl Icon {
    /// Decoration: the text beside it says what it means.
    pub fn view(self) -> AnyView {
        let path = match self {
            Self::Back => "M12 5l-5 5 5 5",
            Self::Brand => "M2 10.5l3.5 3.5L13 6M10 13l1 1 7-8",
            Self::Catalog => "M3.5 3.5h5v5h-5zM11.5 3.5h5v5h-5zM3.5 11.5h5v5h-5zM11.5 11.5h5v5h-5z",
            Self::Check => "M5 10.5l3.5 3.5L15 6.5",
            Self::Cross => "M6 6l8 8M14 6l-8 8",
            Self::Inbox => "M3 11l2-7h10l2 7v5H3zM3 11h4l1 2h4l1-2h4",
            Self::Menu => "M3 5.5h14M3 10h14M3 14.5h14",
            Self::Requests => "M5 2.5h7l3 3v12H5zM8 9.5h4M8 13h4",
            Self::Search => "M14 9A5 5 0 114 9a5 5 0 0110 0zM12.7 12.7L17 17",
        };
        view! { <svg class="icon" viewBox="0 0 20 20" aria-hidden="true"><path d=path /></svg> }.into_any()
    }
}

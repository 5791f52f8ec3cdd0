//! Colours by role, sizes and fonts, for the light and the dark theme.

use eframe::egui::epaint::text::{FontInsert, FontPriority, InsertFontFamily};
use eframe::egui::{self, Color32, CornerRadius, FontFamily, FontId, Stroke, TextStyle, Theme, Ui, vec2};
use lucide_icons::Icon;

use crate::projector::Severity;
use crate::timing::Leds;

pub const PADDING: i8 = 10;
pub const ROW_HEIGHT: f32 = 22.0;

pub struct Palette {
    pub panel: Color32,
    /// Behind pictures, plots and text fields.
    pub well: Color32,
    pub bar: Color32,
    pub control: Color32,
    pub hovered: Color32,
    pub line: Color32,
    /// Around fields and segmented choices.
    pub edge: Color32,
    pub text: Color32,
    pub strong: Color32,
    pub weak: Color32,
    pub accent: Color32,
    pub on_accent: Color32,
    pub selected: Color32,
    pub good: Color32,
    pub warning: Color32,
    pub error: Color32,
    pub unverified: Color32,
    pub signal: Color32,
    /// In the order of [`Leds::ALL`].
    leds: [Color32; 8],
}

const fn rgb(hex: u32) -> Color32 {
    Color32::from_rgb((hex >> 16) as u8, (hex >> 8) as u8, hex as u8)
}

const DARK: Palette = Palette {
    panel: rgb(0x1f242b),
    well: rgb(0x15191e),
    bar: rgb(0x272d35),
    control: rgb(0x353d48),
    hovered: rgb(0x434d5a),
    line: rgb(0x39414c),
    edge: rgb(0x4d5866),
    text: rgb(0xdbe1e8),
    strong: rgb(0xffffff),
    weak: rgb(0x9da8b5),
    accent: rgb(0x4cc2ff),
    on_accent: rgb(0x06202e),
    selected: rgb(0x1d4a66),
    good: rgb(0x5fd38d),
    warning: rgb(0xf2b84b),
    error: rgb(0xff7b72),
    unverified: rgb(0xc3a6ff),
    signal: rgb(0xf2b84b),
    leds: [
        rgb(0x6b7580),
        rgb(0xef6a62),
        rgb(0x4fc47a),
        rgb(0xe3d35a),
        rgb(0x5c93f5),
        rgb(0xdc7fe0),
        rgb(0x55d3dc),
        rgb(0xd5dbe2),
    ],
};

const LIGHT: Palette = Palette {
    panel: rgb(0xf6f7f9),
    well: rgb(0xffffff),
    bar: rgb(0xebeef2),
    control: rgb(0xdde2e8),
    hovered: rgb(0xccd4dd),
    line: rgb(0xd0d6de),
    edge: rgb(0xa9b3bf),
    text: rgb(0x161c24),
    strong: rgb(0x000000),
    weak: rgb(0x505b69),
    accent: rgb(0x0668a8),
    on_accent: rgb(0xffffff),
    selected: rgb(0xc6e4f8),
    good: rgb(0x14753a),
    warning: rgb(0x8f5a00),
    error: rgb(0xc4261d),
    unverified: rgb(0x6b3fc4),
    signal: rgb(0xb36b00),
    leds: [
        rgb(0x8a949f),
        rgb(0xec6a62),
        rgb(0x43b872),
        rgb(0xdcc43a),
        rgb(0x6a9af0),
        rgb(0xd57ad9),
        rgb(0x3cc0ca),
        rgb(0xe6d9a8),
    ],
};

impl Palette {
    pub fn of(ui: &Ui) -> &'static Self {
        if ui.visuals().dark_mode { &DARK } else { &LIGHT }
    }

    pub fn led(&self, leds: impl Into<Leds>) -> Color32 {
        self.leds[leds.into() as usize]
    }

    /// A state's colour never stands without its icon.
    pub fn severity(&self, severity: Severity) -> (Icon, Color32) {
        match severity {
            Severity::Error => (Icon::CircleX, self.error),
            Severity::Warning => (Icon::TriangleAlert, self.warning),
            Severity::Unverified => (Icon::FlaskConical, self.unverified),
            Severity::Note => (Icon::Info, self.weak),
        }
    }

    pub fn frame(&self, fill: Color32) -> egui::Frame {
        egui::Frame::new().fill(fill).inner_margin(egui::Margin::symmetric(PADDING, 5))
    }
}

pub fn icon_font(size: f32) -> FontId {
    FontId::new(size, FontFamily::Name("icons".into()))
}

pub fn install(ctx: &egui::Context) {
    let family = InsertFontFamily { family: icon_font(1.0).family, priority: FontPriority::Highest };
    ctx.add_font(FontInsert::new(
        "lucide",
        egui::FontData::from_static(lucide_icons::LUCIDE_FONT_BYTES),
        vec![family],
    ));
    for (theme, palette) in [(Theme::Dark, &DARK), (Theme::Light, &LIGHT)] {
        ctx.style_mut_of(theme, |style| dress(style, palette));
    }
}

fn dress(style: &mut egui::Style, palette: &Palette) {
    style.text_styles.extend([
        (TextStyle::Small, FontId::proportional(11.5)),
        (TextStyle::Body, FontId::proportional(13.0)),
        (TextStyle::Button, FontId::proportional(13.0)),
        (TextStyle::Heading, FontId::proportional(17.0)),
        (TextStyle::Monospace, FontId::monospace(12.0)),
    ]);
    style.interaction.selectable_labels = false;
    let spacing = &mut style.spacing;
    spacing.item_spacing = vec2(6.0, 4.0);
    spacing.button_padding = vec2(7.0, 2.0);
    spacing.interact_size = vec2(36.0, ROW_HEIGHT);
    spacing.tooltip_width = 340.0;
    spacing.combo_height = 460.0;
    spacing.scroll = egui::style::ScrollStyle {
        bar_width: 6.0,
        foreground_color: false,
        ..egui::style::ScrollStyle::solid()
    };

    let visuals = &mut style.visuals;
    (visuals.panel_fill, visuals.window_fill, visuals.extreme_bg_color) =
        (palette.panel, palette.panel, palette.well);
    (visuals.warn_fg_color, visuals.error_fg_color, visuals.hyperlink_color) =
        (palette.warning, palette.error, palette.accent);
    visuals.faint_bg_color = palette.bar;
    visuals.weak_text_color = Some(palette.weak);
    visuals.window_stroke = Stroke::new(1.0, palette.line);
    visuals.selection.bg_fill = palette.selected;
    visuals.selection.stroke = Stroke::new(1.0, palette.strong);
    visuals.slider_trailing_fill = true;
    let widgets = &mut visuals.widgets;
    for (widget, fill, border, text) in [
        (&mut widgets.noninteractive, palette.panel, palette.line, palette.text),
        (&mut widgets.inactive, palette.control, palette.control, palette.text),
        (&mut widgets.hovered, palette.hovered, palette.hovered, palette.strong),
        (&mut widgets.active, palette.hovered, palette.accent, palette.strong),
        (&mut widgets.open, palette.hovered, palette.hovered, palette.strong),
    ] {
        (widget.bg_fill, widget.weak_bg_fill, widget.fg_stroke.color) = (fill, fill, text);
        (widget.bg_stroke, widget.corner_radius, widget.expansion) =
            (Stroke::new(1.0, border), CornerRadius::same(4), 0.0);
    }
}

pub fn window_icon() -> egui::IconData {
    eframe::icon_data::from_png_bytes(include_bytes!("../../../assets/icon.png")).unwrap_or_default()
}

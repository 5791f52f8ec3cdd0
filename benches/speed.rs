//! Run with `cargo bench --features bench`. docs/performance.md holds the figures.

use stripelab::workloads;

const GRAY_44: [&str; 2] = ["gray:axis=x,inverse=true", "gray:axis=y,inverse=true"];

fn main() {
    divan::main();
}

#[divan::bench]
fn edit_44_gray_planes() -> impl Sized {
    workloads::generate_and_prove(&GRAY_44)
}

#[divan::bench(args = ["complementary-gray-phase", "heterodyne", "coprime", "diffused", "bayer", "phase:angle=30"], max_time = 3)]
fn edit_family(spec: &str) -> impl Sized + use<> {
    workloads::generate_and_prove(&[spec])
}

#[divan::bench(args = ["gray", "sinusoids", "blocks", "noise"], max_time = 3)]
fn dlpc900_pack_and_compress(bencher: divan::Bencher<'_, '_>, case: &str) {
    let random = |size: u32| (1..=24).map(|number| format!("speckle:size={size},seed={number}")).collect();
    let specs: Vec<String> = match case {
        "gray" => ["gray:axis=x", "gray:axis=y", "white", "black"].map(str::to_owned).into(),
        "sinusoids" => vec!["phase:period=32,steps=3".to_owned()],
        "blocks" => random(8),
        _ => random(1),
    };
    bencher.bench(workloads::dlpc900_packer(&specs.iter().map(String::as_str).collect::<Vec<_>>()));
}

#[divan::bench(args = ["gray:inverse=true gray:axis=y,inverse=true", "complementary-gray-phase", "heterodyne"], sample_count = 30)]
fn drag_and_scan(bencher: divan::Bencher<'_, '_>, specs: &str) {
    bencher.bench_local(workloads::drag_and_scan(&specs.split(' ').collect::<Vec<_>>()));
}

#[divan::bench(args = ["scroll", "reorder", "zoom", "edge", "camera", "parameter"], sample_count = 200, sample_size = 1)]
fn window_frame_with_400_patterns(bencher: divan::Bencher<'_, '_>, gesture: &str) {
    let specs: Vec<String> = (1..=400).map(|width| format!("stripes:widths={width}/{width}")).collect();
    bencher.bench_local(workloads::window_frames(
        &specs.iter().map(String::as_str).collect::<Vec<_>>(),
        gesture,
    ));
}

/// The frames are paced as on a 60 Hz screen, so that results arrive during the drag. The slowest frames show one.
#[divan::bench(sample_count = 200, sample_size = 1)]
fn window_frame_dragging_diffused_fringes(bencher: divan::Bencher<'_, '_>) {
    let mut frame = workloads::window_frames(&["diffused"], "period");
    bencher
        .with_inputs(|| std::thread::sleep(std::time::Duration::from_millis(16)))
        .bench_local_values(|()| frame());
}

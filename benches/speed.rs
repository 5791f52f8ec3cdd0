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

#[divan::bench(args = ["complementary-gray-phase", "heterodyne", "coprime", "diffused"], max_time = 3)]
fn edit_family(spec: &str) -> impl Sized + use<> {
    workloads::generate_and_prove(&[spec])
}

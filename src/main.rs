fn main() -> std::process::ExitCode {
    stripelab::run()
}

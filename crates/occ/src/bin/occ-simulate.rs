fn main() -> std::process::ExitCode {
    occ::simulate::main()
}

fn main() -> std::process::ExitCode {
    occ::radar::main()
}

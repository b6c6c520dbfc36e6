fn main() -> std::process::ExitCode {
    occ::select::main()
}

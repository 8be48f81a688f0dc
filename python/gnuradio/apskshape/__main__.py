import runpy

if __name__ == "__main__":
    runpy.run_module("apskshape", run_name="__main__")

#include "require.h"
#include <gnuradio/apskshape/simd.h>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "coding/simd.cc"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

namespace gr::apskshape::HWY_NAMESPACE
{
namespace
{
int64_t running_target() { return HWY_TARGET; }
} // namespace
} // namespace gr::apskshape::HWY_NAMESPACE

#if HWY_ONCE
namespace gr::apskshape
{
namespace
{

HWY_EXPORT(running_target);

const std::vector<int64_t>& all_targets()
{
#ifdef HWY_COMPILE_ONLY_STATIC // the cross-compiled check has Highway's headers, not its library
    static const std::vector<int64_t> targets = { HWY_STATIC_TARGET };
#else
    static const std::vector<int64_t> targets = hwy::SupportedAndGeneratedTargets();
#endif
    return targets;
}

void allow_only([[maybe_unused]] int64_t target)
{
#ifndef HWY_COMPILE_ONLY_STATIC
    hwy::SetSupportedTargetsForTest(target);
#endif
}

} // namespace

std::vector<std::string> simd_targets()
{
    std::vector<std::string> names;
    for (const int64_t target : all_targets())
        names.emplace_back(hwy::TargetName(target));
    return names;
}

std::string simd_target() { return hwy::TargetName(HWY_DYNAMIC_DISPATCH(running_target)()); }

void set_simd_target(const std::string& name)
{
    std::string names;
    for (const int64_t target : all_targets()) {
        if (name.empty() || name == hwy::TargetName(target))
            return allow_only(name.empty() ? 0 : target);
        names += std::string(names.empty() ? "" : ", ") + hwy::TargetName(target);
    }
    refuse("this CPU has no instruction set '", name, "'; choose from ", names);
}

} // namespace gr::apskshape
#endif

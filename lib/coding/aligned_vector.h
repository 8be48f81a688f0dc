#pragma once

#include <cstddef>
#include <new>
#include <vector>

namespace gr::apskshape
{

//! A cache line, and the widest SIMD vector in use.
constexpr size_t vector_bytes = 64;

constexpr size_t round_up(size_t value, size_t multiple)
{
    return (value + multiple - 1) / multiple * multiple;
}

template <class T>
struct aligned_allocator {
    using value_type = T;
    static constexpr std::align_val_t alignment{ vector_bytes };

    aligned_allocator() = default;
    template <class U>
    explicit aligned_allocator(const aligned_allocator<U>& /*other*/)
    {
    }
    T* allocate(size_t count)
    {
        return static_cast<T*>(operator new(count * sizeof(T), alignment));
    }
    void deallocate(T* items, size_t /*count*/) { operator delete(items, alignment); }
    bool operator==(const aligned_allocator& /*other*/) const { return true; }
    bool operator!=(const aligned_allocator& /*other*/) const { return false; }
};

template <class T>
using aligned_vector = std::vector<T, aligned_allocator<T>>;

} // namespace gr::apskshape

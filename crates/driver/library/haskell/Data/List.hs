{-# LANGUAGE NoImplicitPrelude #-}
module Data.List
  ( (++), map, filter, head, last, tail, init, (!!), reverse, null, length, foldr, foldl, foldl', foldr1, foldl1,
    and, or, any, all, sum, product, maximum, minimum, maximumBy, minimumBy, concat, concatMap, elem, notElem, find,
    scanl, scanl1, scanr, scanr1, iterate, repeat, replicate, cycle, take, drop, splitAt, takeWhile, dropWhile, span,
    break, lookup, zip, zip3, zipWith, zipWith3, unzip, unzip3, lines, words, unlines, unwords,
    uncons, singleton, unfoldr, intersperse, intercalate, transpose, subsequences, inits, tails, partition,
    isPrefixOf, isSuffixOf, isInfixOf, stripPrefix, dropWhileEnd, group, groupBy, nub, nubBy, delete, (\\), union,
    intersect, findIndex, elemIndex, sort, sortBy, sortOn, insert, insertBy, findIndices, elemIndices, permutations,
    mapAccumL, mapAccumR, isSubsequenceOf, deleteBy, genericLength
  )
where

import GHC.Internal.Base
import Data.Foldable

infix 5 \\

uncons :: [a] -> Maybe (a, [a])
uncons [] = Nothing
uncons (x : xs) = Just (x, xs)

singleton :: a -> [a]
singleton x = [x]

unfoldr :: (b -> Maybe (a, b)) -> b -> [a]
unfoldr step seed = case step seed of { Nothing -> []; Just (x, next) -> x : unfoldr step next }

intersperse :: a -> [a] -> [a]
intersperse between xs = drop 1 (forEach xs (\x -> [between, x]))

intercalate :: [a] -> [[a]] -> [a]
intercalate between xs = concat (intersperse between xs)

transpose :: [[a]] -> [[a]]
transpose rows = case [x | x : _ <- rows] of
  [] -> []
  column -> column : transpose [rest | _ : rest <- rows]

subsequences, inits, tails :: [a] -> [[a]]
subsequences xs = [] : nonEmpty xs
  where
    nonEmpty [] = []
    nonEmpty (y : ys) = [y] : forEach (nonEmpty ys) (\others -> [others, y : others])
inits xs = [] : case xs of { [] -> []; x : rest -> map (x :) (inits rest) }
tails xs = xs : case xs of { [] -> []; _ : rest -> tails rest }

partition :: (a -> Bool) -> [a] -> ([a], [a])
partition test xs = (filter test xs, filter (\x -> not (test x)) xs)

stripPrefix :: Eq a => [a] -> [a] -> Maybe [a]
stripPrefix [] ys = Just ys
stripPrefix (x : xs) (y : ys) | x == y = stripPrefix xs ys
stripPrefix _ _ = Nothing

isPrefixOf, isSuffixOf, isInfixOf :: Eq a => [a] -> [a] -> Bool
isPrefixOf xs ys = not (null (stripPrefix xs ys))
isSuffixOf xs ys = isPrefixOf (reverse xs) (reverse ys)
isInfixOf xs ys = any (isPrefixOf xs) (tails ys)

dropWhileEnd :: (a -> Bool) -> [a] -> [a]
dropWhileEnd test xs = foldr (\x rest -> if test x && null rest then [] else x : rest) [] xs

groupBy :: (a -> a -> Bool) -> [a] -> [[a]]
groupBy _ [] = []
groupBy alike (x : xs) = (x : takeWhile (alike x) xs) : groupBy alike (dropWhile (alike x) xs)

group :: Eq a => [a] -> [[a]]
group xs = groupBy (==) xs

nubBy :: (a -> a -> Bool) -> [a] -> [a]
nubBy _ [] = []
nubBy alike (x : xs) = x : nubBy alike (filter (\y -> not (alike x y)) xs)

nub :: Eq a => [a] -> [a]
nub xs = nubBy (==) xs

delete :: Eq a => a -> [a] -> [a]
delete _ [] = []
delete x (y : ys) = if x == y then ys else y : delete x ys

(\\), union, intersect :: Eq a => [a] -> [a] -> [a]
xs \\ ys = foldl (\rest y -> delete y rest) xs ys
union xs ys = xs ++ (nub ys \\ xs)
intersect xs ys = filter (\x -> elem x ys) xs

findIndex :: (a -> Bool) -> [a] -> Maybe Int
findIndex _ [] = Nothing
findIndex test (x : xs) = if test x then Just 0 else fmap (+ 1) (findIndex test xs)

elemIndex :: Eq a => a -> [a] -> Maybe Int
elemIndex x xs = findIndex (== x) xs

-- | Stable, by merging.
sortBy :: (a -> a -> Ordering) -> [a] -> [a]
sortBy order xs = mergeAll (map singleton xs)
  where
    mergeAll [] = []
    mergeAll [only] = only
    mergeAll runs = mergeAll (mergePairs runs)
    mergePairs (first : second : rest) = merge first second : mergePairs rest
    mergePairs rest = rest
    merge [] bs = bs
    merge as [] = as
    merge (a : as) (b : bs) = case order a b of { GT -> b : merge (a : as) bs; _ -> a : merge as (b : bs) }

sort :: Ord a => [a] -> [a]
sort xs = sortBy compare xs

sortOn :: Ord b => (a -> b) -> [a] -> [a]
sortOn key xs = map snd (sortBy (\x y -> compare (fst x) (fst y)) [(key x, x) | x <- xs])

insertBy :: (a -> a -> Ordering) -> a -> [a] -> [a]
insertBy order x (y : ys) | GT <- order x y = y : insertBy order x ys
insertBy _ x ys = x : ys

insert :: Ord a => a -> [a] -> [a]
insert x xs = insertBy compare x xs

findIndices :: (a -> Bool) -> [a] -> [Int]
findIndices test xs = from 0 xs
  where
    from _ [] = []
    from place (y : ys) = if test y then place : from (place + 1) ys else from (place + 1) ys

elemIndices :: Eq a => a -> [a] -> [Int]
elemIndices x xs = findIndices (== x) xs

-- | In the order of GHC's library: those that move only the first n elements come before all others.
permutations :: [a] -> [[a]]
permutations xs = xs : moving [] xs
  where
    moving _ [] = []
    moving before (y : after) =
      [take place order ++ y : drop place order ++ after | order <- permutations before, place <- [0 .. length before - 1]]
        ++ moving (y : before) after

mapAccumL, mapAccumR :: (s -> a -> (s, b)) -> s -> [a] -> (s, [b])
mapAccumL _ s [] = (s, [])
mapAccumL f s (x : xs) = let { (next, y) = f s x; (final, ys) = mapAccumL f next xs } in (final, y : ys)
mapAccumR f s xs = let (final, ys) = mapAccumL f s (reverse xs) in (final, reverse ys)

isSubsequenceOf :: Eq a => [a] -> [a] -> Bool
isSubsequenceOf [] _ = True
isSubsequenceOf _ [] = False
isSubsequenceOf (x : xs) (y : ys) = isSubsequenceOf (if x == y then xs else x : xs) ys

deleteBy :: (a -> a -> Bool) -> a -> [a] -> [a]
deleteBy _ _ [] = []
deleteBy alike x (y : ys) = if alike x y then ys else y : deleteBy alike x ys

genericLength :: Num n => [a] -> n
genericLength xs = fromIntegral (length xs)
